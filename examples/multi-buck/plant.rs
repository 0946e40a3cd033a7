//! A buck converter with any number of supplies.

use qks_build::{Model, Variable};

/// One switch for each supply. The voltages are nominal, and the highest comes last.
pub fn converter(supplies: &[f64]) -> Model {
    let mut model = output_stage();
    let mut currents = String::from("i_l = i_d");
    for (k, &volts) in (1..).zip(supplies) {
        model = model
            .tolerance(format!("v_{k}"), volts, 0.1)
            .input(format!("u{k}"), Variable::bool())
            .aux(format!("i_{k}"), Variable::real())
            .aux(format!("v_u{k}"), Variable::real())
            .constraint(format!("v_u{k} = (1 - u{k}) * r_off*i_{k}"));
        // A diode keeps the higher supplies from driving current into each lower one.
        model = if k < supplies.len() {
            diode(
                model,
                &format!("q{k}"),
                &format!("v_d{k}"),
                &format!("i_{k}"),
            )
            .constraint(format!("v_d = v_u{k} + v_d{k} - v_{k}"))
        } else {
            model.constraint(format!("v_d = v_u{k} - v_{k}"))
        };
        currents += &format!(" + i_{k}");
    }
    model
        .constraint(currents)
        .initial("abs(i_l) <= 2 && 0 <= v_o <= 6.5")
        .goal("abs(i_l) <= 2 && abs(v_o - 5) <= 0.01")
        // No cell fits inside so narrow a goal.
        .exact_goal(false)
}

/// The inductor, the capacitor, the load and the freewheeling diode.
fn output_stage() -> Model {
    let model = Model::new()
        .period(1e-6)
        .param("L", 2e-4)
        .param("C", 5e-5)
        .param("R", 5)
        .param("r_l", 0.1)
        .param("r_c", 0.1)
        .param("r_off", 1e4)
        .state("i_l", Variable::range(-4, 4).unit("A"))
        .state("v_o", Variable::range(-1, 7).unit("V"))
        .aux("i_d", Variable::real())
        .define("di", "-(r_l*i_l + v_o + v_d) / L")
        .constraint("i_l' = i_l + period * di")
        .constraint("v_o' = v_o + period * R/(R + r_c) * ((i_l - v_o/R)/C + r_c*di)");
    diode(model, "q0", "v_d", "i_d")
}

/// Declares whether a diode conducts, and its voltage. Blocking, it leaks through `r_off`.
fn diode(model: Model, on: &str, voltage: &str, current: &str) -> Model {
    model
        .aux(on, Variable::bool())
        .aux(voltage, Variable::real())
        .constraint(format!("{on} -> {voltage} = 0 && {current} >= 0"))
        .constraint(format!(
            "!{on} -> {voltage} <= 0 && {voltage} = r_off*{current}"
        ))
}
