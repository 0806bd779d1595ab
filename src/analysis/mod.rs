//! Questions about whole sequences. The search does not depend on any of this.
#![allow(dead_code, reason = "the commands that use the reader are not here yet")]

pub(crate) mod reading;
