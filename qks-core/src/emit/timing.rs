//! The bound on the time of one call.

use super::decimal::shortest_decimal;
use crate::error::{Error, ErrorKind};
use crate::number::{Rat, show, to_f64};

#[derive(Clone, Debug)]
pub struct Timing {
    /// Rounded up.
    pub nanoseconds: Option<u64>,
    /// In seconds.
    pub period: Option<Rat>,
}

impl Timing {
    /// `branches` is the bound of the longest function.
    pub fn new(branches: u32, branch_ns: Option<f64>, period: Option<&Rat>) -> Result<Self, Error> {
        if period.is_some_and(|period| !to_f64(period).is_normal()) {
            let message =
                "error: `period` is beyond the range of an `f64`\nhelp: give it in seconds";
            return Err(Error::new(ErrorKind::Input, message));
        }
        let nanoseconds = branch_ns.map(|each| total(branches, each)).transpose()?;
        if let (Some(each), Some(total), Some(period)) = (branch_ns, nanoseconds, period) {
            let room = period * Rat::from(1_000_000_000);
            if Rat::from(total) > room {
                return Err(too_slow(branches, each, total, &room));
            }
        }
        Ok(Self {
            nanoseconds,
            period: period.cloned(),
        })
    }
}

fn total(branches: u32, branch_ns: f64) -> Result<u64, Error> {
    let each = shortest_decimal(branch_ns).filter(|each| *each > Rat::ZERO);
    let total = each.and_then(|each| (each * Rat::from(branches)).ceil().try_into().ok());
    total.ok_or_else(|| {
        let fault = if branch_ns > 0.0 {
            "too large"
        } else {
            "not a positive number"
        };
        let message = format!(
            "error: `branch_ns` is {}, which is {fault}\n\
             help: give the nanoseconds that one branch takes on the target, such as 25",
            show(branch_ns)
        );
        Error::new(ErrorKind::Input, message)
    })
}

fn too_slow(branches: u32, each: f64, total: u64, period_ns: &Rat) -> Error {
    let message = format!(
        "error: the controller may not finish within its period: WCET_NS is {total} ns \
         ({branches} branches at `branch_ns` = {each}), but `period` is {} ns\n\
         help: lengthen `period`, use fewer `bits`, or choose a faster chip and lower `branch_ns`",
        show(to_f64(period_ns))
    );
    Error::new(ErrorKind::Refused, message)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn nanoseconds(branches: u32, each: f64) -> Result<Option<u64>, ErrorKind> {
        let microsecond = Rat::ONE / Rat::from(1_000_000);
        let timing = Timing::new(branches, Some(each), Some(&microsecond));
        timing.map(|t| t.nanoseconds).map_err(|error| error.kind())
    }

    #[test]
    fn the_bound_is_exact_and_then_rounded_up() {
        assert_eq!(nanoseconds(10, 0.1), Ok(Some(1)));
        assert_eq!(nanoseconds(23, 13.9), Ok(Some(320)));
        assert_eq!(nanoseconds(1, 1e-300), Ok(Some(1)));
    }

    #[test]
    fn the_whole_period_may_be_used_but_no_more() {
        assert_eq!(nanoseconds(20, 50.0), Ok(Some(1000)));
        assert_eq!(nanoseconds(20, 50.001), Err(ErrorKind::Refused));
    }

    #[test]
    fn the_period_must_be_a_double() {
        let huge = Rat::from(10).pow(400);
        assert!(Timing::new(1, None, Some(&huge)).is_err());
    }

    #[test]
    fn a_branch_takes_a_positive_finite_time() {
        for bad in [0.0, -0.0, -1.5, f64::NAN, f64::INFINITY, 1e30] {
            assert_eq!(nanoseconds(5, bad), Err(ErrorKind::Input));
        }
    }
}
