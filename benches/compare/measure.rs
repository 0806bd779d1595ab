//! Runs a row's commands in turn, and takes their medians.

use std::{
    env,
    fs::{self, File},
    io::{self, Read, Seek},
    mem,
    os::unix::process::CommandExt,
    path::{Path, PathBuf},
    process::{Command, Stdio},
    time::Instant,
};

use serde::{Deserialize, Serialize};

use crate::{Result, row::Row, workloads::Workloads};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Timing {
    pub seconds: f64,
    pub peak_mebibytes: f64,
    /// From our summary line.
    pub hits: Option<u64>,
}

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    pub ours: Timing,
    /// One for each of the row's baselines; `None` for a peer that is not on PATH.
    pub baselines: Vec<Option<Timing>>,
    /// The time that it takes only to read our input files.
    pub read_seconds: f64,
}

pub struct Plan {
    ours: Process,
    baselines: Vec<Option<Process>>,
}

impl Plan {
    /// Generates what `row` needs. `None` if it cannot run on this machine.
    pub fn new(row: &Row, edstream: &Path, workloads: &Workloads) -> Result<Option<Self>> {
        if row.command.contains("--kernel avx2") && !has_avx2() {
            return Ok(None);
        }
        let process = |command: &str| Process::new(command, edstream, workloads);
        let Some(ours) = process(&row.command)? else { return Ok(None) };
        let baselines = row
            .baselines
            .iter()
            .map(|baseline| process(&baseline.command))
            .collect::<Result<_>>()?;
        Ok(Some(Self { ours, baselines }))
    }

    pub fn run(&self, runs: u32) -> Result<Outcome> {
        let (mut ours, mut reads) = (Vec::new(), Vec::new());
        let mut baselines = vec![Vec::new(); self.baselines.len()];
        for _ in 0..=runs {
            ours.push(self.ours.time()?);
            for (process, timings) in self.baselines.iter().zip(&mut baselines) {
                timings.extend(process.as_ref().map(Process::time).transpose()?);
            }
            reads.push(read_seconds(&self.ours.files)?);
        }
        Ok(Outcome {
            ours: typical(&ours),
            baselines: baselines
                .iter()
                .map(|timings| (!timings.is_empty()).then(|| typical(timings)))
                .collect(),
            read_seconds: median(reads.split_off(1)),
        })
    }
}

/// The median time and the highest peak. The first run only warms the cache.
fn typical(timings: &[Timing]) -> Timing {
    Timing {
        seconds: median(timings[1..].iter().map(|timing| timing.seconds).collect()),
        peak_mebibytes: timings.iter().map(|timing| timing.peak_mebibytes).fold(0.0, f64::max),
        hits: timings[0].hits,
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

fn read_seconds(files: &[PathBuf]) -> io::Result<f64> {
    let mut buffer = vec![0; 128 << 10];
    let started = Instant::now();
    for path in files {
        let mut file = File::open(path)?;
        while file.read(&mut buffer)? > 0 {}
    }
    Ok(started.elapsed().as_secs_f64())
}

struct Process {
    program: PathBuf,
    arguments: Vec<String>,
    files: Vec<PathBuf>,
}

impl Process {
    fn new(command: &str, edstream: &Path, workloads: &Workloads) -> Result<Option<Self>> {
        let mut words = command.split_whitespace();
        let program = match words.next().ok_or("an empty command")? {
            "edstream" => Some(edstream.to_owned()),
            name => env::split_paths(&env::var_os("PATH").unwrap_or_default())
                .map(|folder| folder.join(name))
                .find(|path| path.is_file()),
        };
        let Some(program) = program else { return Ok(None) };
        let (mut arguments, mut files) = (Vec::new(), Vec::new());
        for word in words {
            let Some(name) = word.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) else {
                arguments.push(word.to_owned());
                continue;
            };
            let Some(path) = workloads.file(name.trim_start_matches('<'))? else { return Ok(None) };
            if name.starts_with('<') {
                arguments.push(fs::read_to_string(path)?.trim().to_owned());
            } else {
                arguments.push(path.display().to_string());
                files.push(path);
            }
        }
        Ok(Some(Self { program, arguments, files }))
    }

    fn time(&self) -> Result<Timing> {
        let mut stderr = tempfile::tempfile()?;
        let mut command = Command::new(&self.program);
        command
            .args(&self.arguments)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(stderr.try_clone()?);
        let pinned = !self.arguments.iter().any(|argument| argument == "-t2");
        // SAFETY: the hook only makes system calls, which is allowed between fork and exec.
        unsafe { command.pre_exec(move || if pinned { pin_to_last_cpu() } else { Ok(()) }) };

        let started = Instant::now();
        let (status, usage) = wait(command.spawn()?.id())?;
        let seconds = started.elapsed().as_secs_f64();

        let mut messages = String::new();
        stderr.rewind()?;
        stderr.read_to_string(&mut messages)?;
        if status != 0 {
            return Err(format!("{} failed: {}", self.program.display(), messages.trim()).into());
        }
        let hits = messages.split(", ").find_map(|part| part.split_once(" hit")?.0.parse().ok());
        let units_in_mebibyte = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
        Ok(Timing {
            seconds,
            peak_mebibytes: usage.ru_maxrss as f64 / f64::from(units_in_mebibyte),
            hits,
        })
    }
}

fn wait(child: u32) -> io::Result<(i32, libc::rusage)> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and both pointers are to live locals.
    unsafe {
        let mut usage = mem::zeroed();
        match libc::wait4(child.cast_signed(), &mut status, 0, &mut usage) {
            -1 => Err(io::Error::last_os_error()),
            _ => Ok((status, usage)),
        }
    }
}

#[cfg(target_os = "linux")]
fn pin_to_last_cpu() -> io::Result<()> {
    let size = mem::size_of::<libc::cpu_set_t>();
    // SAFETY: all zeros is an empty set, `size` is its size, and every index is below CPU_SETSIZE.
    let status = unsafe {
        let mut cpus = mem::zeroed();
        libc::sched_getaffinity(0, size, &mut cpus);
        let last = (0..libc::CPU_SETSIZE as usize).rfind(|&cpu| libc::CPU_ISSET(cpu, &cpus));
        libc::CPU_ZERO(&mut cpus);
        libc::CPU_SET(last.unwrap_or(0), &mut cpus);
        libc::sched_setaffinity(0, size, &cpus)
    };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(target_os = "linux"))]
fn pin_to_last_cpu() -> io::Result<()> {
    Ok(())
}

fn has_avx2() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx2");
    #[cfg(not(target_arch = "x86_64"))]
    false
}
