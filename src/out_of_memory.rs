//! Ends a run that is refused memory, as under `ulimit -v`, like any other failure: with status 1.

use std::alloc::{GlobalAlloc, Layout, System};

const MESSAGE: &str = "edstream: error: there is not enough memory for this input; \
    allow more, or lower the --max-* limits to find the line at fault\n";

/// The system's allocator, which prepares for the abort that follows a refusal.
pub struct Allocator;

// SAFETY: every call goes to `System` as it came, and returns what that gave.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        noting_refusal(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        noting_refusal(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and `block` came from `System`.
        noting_refusal(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and `block` came from `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

/// It cannot exit at once: a caller of `try_reserve` goes on, and has a better message.
#[inline]
fn noting_refusal(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        // SAFETY: the handler has the right signature, and makes only async-signal-safe calls.
        unsafe { libc::signal(libc::SIGABRT, fail as *const () as libc::sighandler_t) };
    }
    block
}

extern "C" fn fail(_signal: libc::c_int) {
    // SAFETY: the pointer and the length are those of a constant.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(1);
    }
}
