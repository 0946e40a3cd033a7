//! The attribute and the generated names, as version 0.1 offered them.
#![deny(warnings)]

#[qks_macros::controller(model = "models/buck.toml", bits = 9)]
pub mod buck {}

#[qks_macros::controller(model = "models/tank.toml", set(period = 2), partial = true, engine = "lattice", branch_ns = 25, form = "table")]
pub mod level {}

pub mod pendulum {
    include!(concat!(env!("OUT_DIR"), "/pendulum.rs"));
}

pub mod converter {
    include!(concat!(env!("OUT_DIR"), "/converter.rs"));
}

pub mod tank {
    include!(concat!(env!("OUT_DIR"), "/tank.rs"));
}

const AT_REST: buck::State = buck::State { i_l: 256, v_o: 64 };
const FIRST: Option<buck::Action> = buck::step(AT_REST);

fn main() {
    assert_eq!(buck::State::quantize(0.0, 0.0), Some(AT_REST));
    assert!(buck::controllable_region(AT_REST));
    let closed: bool = buck::control_law(AT_REST).u;
    assert_eq!(FIRST, Some(buck::Action { u: closed }));

    let (period, branches, time): (f64, u32, u64) = (level::PERIOD, level::WCET_BRANCHES, level::WCET_NS);
    assert_eq!((period, time), (2.0, 25 * u64::from(branches)));

    let hanging = pendulum::State::quantize(std::f64::consts::PI, 0.0);
    let torque: i32 = hanging.and_then(pendulum::step).unwrap().u;
    assert!(torque.abs() <= 1);

    let action = converter::State::quantize(0.0, 0.0).and_then(converter::step);
    let converter::Action { u1, u2, u3 } = action.unwrap();
    assert!(u1 || u2 || u3);

    assert!(tank::step(tank::State { level: 0 }).unwrap().pumps > 0);
}
