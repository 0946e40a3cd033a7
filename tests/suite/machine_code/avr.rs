//! The table on an ATmega328P, which has 2 KiB of RAM and shifts one place at a time.

use std::fs;
use std::process::Command;

use fastrand::Rng;
use qks_core::Form;
use qks_core::internals::{Grid, Model, Outcome};

use crate::generated::agreement::clamped;
use crate::generated::compiled::c_fields;
use crate::generated::probes::{any, codes, values};
use crate::generated::{benchmark, controller, invented, output, write_files};
use crate::support::{Run, folder};

/// Prints the cycles of `probe_controllable_region`, and then what `CALL` gives, for each probe.
const MAIN: &str = r#"#include <avr/io.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>
#include <stdlib.h>
#include "probe.h"
static const int32_t probes[][WIDTH] PROGMEM = { PROBES };
static void send(char letter) { loop_until_bit_is_set(UCSR0A, UDRE0); UDR0 = letter; }
static void put(int32_t value) {
    char text[12], *letter = ltoa(value, text, 10);
    while (*letter) send(*letter++);
    send(',');
}
int main(void) {
    UCSR0B = 1 << TXEN0;
    TCCR1B = 1;
    for (unsigned i = 0; i < sizeof probes / sizeof *probes; i++) {
        int32_t probe[WIDTH];
        probe_state state;
        probe_action proposed, action;
        memcpy_P(probe, probes[i], sizeof probe);
        FIELDS
        TCNT1 = 0;
        probe_controllable_region(state);
        uint16_t cycles = TCNT1;
        send('<');
        put(cycles);
        if (CALL) { VALUES }
        send('>');
        send('\n');
    }
    sleep_mode();
}
"#;

/// For each probe, the cycles of one call and then the fields of the action, if there is one.
fn run(name: &str, model: &Model, outcome: &Outcome, probes: &[Vec<i32>]) -> Vec<Vec<i32>> {
    let folder = folder(&format!("avr-{name}"));
    write_files(&controller(model, outcome, Form::Table), &folder, "probe");
    let gcc = |arguments: &str| {
        let mut gcc = Command::new("avr-gcc");
        gcc.args(["-mmcu=atmega328p", "-Os", "-std=c99"]);
        output(gcc.current_dir(&folder).args(arguments.split(' ')))
    };
    gcc("-Wall -Wextra -Werror -pedantic -Wconversion -c probe.c");
    let sections = output(
        Command::new("avr-size")
            .arg("-A")
            .arg(folder.join("probe.o")),
    );
    let in_ram = |line: &&str| {
        [".rodata", ".data", ".bss"]
            .iter()
            .any(|s| line.starts_with(s))
    };
    for line in sections.lines().filter(in_ram) {
        assert_eq!(line.split_whitespace().nth(1), Some("0"), "{line}");
    }

    let call = match outcome.shield {
        Some(_) => "probe_shield(state, proposed, &action)",
        None => "probe_step(state, &action)",
    };
    let fields = c_fields("state", &model.states, 0)
        + &c_fields("proposed", &model.inputs, model.states.len());
    let values = model
        .inputs
        .iter()
        .map(|input| format!("put(action.{});", input.name));
    let main = MAIN
        .replace("WIDTH", &probes[0].len().to_string())
        .replace("PROBES", &format!("{probes:?}").replace(['[', ']'], ""))
        .replace("FIELDS", &fields)
        .replace("CALL", call)
        .replace("VALUES", &String::from_iter(values));
    fs::write(folder.join("main.c"), main).unwrap();
    gcc("main.c probe.o -o main.elf");
    let mut simulator = Command::new("timeout");
    simulator.args([
        "60",
        "simavr",
        "-m",
        "atmega328p",
        "-f",
        "16000000",
        "main.elf",
    ]);
    let Run { stdout, stderr, .. } = Run::of(simulator.current_dir(&folder)).exits(0);
    let numbers = |line: &str| {
        let list = line.split_once('<')?.1.split_once(",>")?.0;
        Some(list.split(',').map(|n| n.parse().unwrap()).collect())
    };
    (stdout + &stderr).lines().filter_map(numbers).collect()
}

fn check(name: &str, model: &Model, outcome: &Outcome) {
    let (mut rng, fields) = (
        Rng::with_seed(3),
        [&model.states[..], &model.inputs].concat(),
    );
    let probes: Vec<_> = (0..200).map(|_| any(&fields, &mut rng)).collect();
    let answers = run(name, model, outcome, &probes);
    assert_eq!(answers.len(), probes.len());
    for (probe, answer) in probes.iter().zip(&answers) {
        let (state, proposed) = probe.split_at(model.states.len());
        let cell = codes(&model.states, state).unwrap();
        let action = |action| Grid::new(&model.inputs).codes(action as usize);
        let expected = match &outcome.shield {
            Some(shield) => shield
                .limits(&cell)
                .map(|limits| clamped(model, proposed, limits)),
            None => outcome
                .diagram
                .action(&cell)
                .map(|a| values(&model.inputs, &action(a))),
        };
        assert_eq!(answer[1..], expected.unwrap_or_default(), "{probe:?}");
    }
    let cycles = answers.iter().map(|answer| answer[0]);
    let (least, most) = (cycles.clone().min().unwrap(), cycles.max().unwrap());
    println!("{name} on an ATmega328P: {least} to {most} cycles");
    assert_eq!(least, most);
}

#[test]
#[ignore = "needs the AVR toolchain and simavr"]
fn the_table_stays_in_flash_and_takes_the_same_time_for_every_state() {
    let (model, solved) = benchmark("buck", Some(10));
    check("buck", &model, &solved.outcome);
    let model = super::mixed();
    check("mixed", &model, &invented(&model, 40));
}
