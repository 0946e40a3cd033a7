//! What is measured. Each entry is a model's path, then its bits and its overrides.

/// The models that take about a second or less.
pub const QUICK: &[&str] = &[
    "models/halving",
    "models/halving-unsolvable",
    "models/cart",
    "models/heater",
    "models/buck 8",
    "models/buck 9",
    "models/buck 10",
    "models/buck 11",
    "models/buck3 8",
    "models/buck3 9",
    "models/pendulum 8",
    "models/pendulum 9",
    "models/pendulum 10",
    "models/pendulum 11",
    "models/pendulum 11 period=0.01 rho=0.05",
    "models/boost",
    "models/vehicle",
    "models/fishery",
    "models/sensors/buck-noisy",
    "models/odes/vehicle-ode",
    "models/odes/van-der-pol",
    "models/odes/maglev",
    "bench/models/uncertain-der",
    "bench/models/small-but-slow",
];

/// Many states, many actions, many successors or many cells.
pub const LARGE: &[&str] = &[
    "models/odes/ten-rooms",
    "models/odes/aircraft",
    "models/odes/jet-engine",
    "models/odes/arm",
    "bench/models/wide-disturbance",
    "bench/models/four-states",
    "bench/models/fine-dac",
    "models/buck 12",
    "models/buck 13",
];

/// For a build: a model's path, and the attribute's other options.
pub const BUILT: &[(&str, &str)] = &[
    ("models/sensors/buck-noisy", ""),
    ("models/fishery", ""),
    ("models/odes/vehicle-ode", ""),
    ("models/odes/maglev", ""),
    ("models/loops/pwm-buck", "shield = true"),
];
