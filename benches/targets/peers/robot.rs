//! The robot, which knows that it is in 2..4 just when its sensor reads 3 or more.
//!
//! It sees only its sensor, with no clock and no recall. MCMAS then verifies the rule for all time.

use super::ispl::{Agent, System, any, iff};
use super::model::{Model, Tool};

/// The model. Its `sensor` is 1 more than the reading, so as not to be negative.
pub fn mcmas() -> Model {
    let mut system = System::default();
    // An assignment cannot read another of the same tick, so whether the robot is moved is drawn a tick ahead.
    system.environment.observed = vec!["sensor: 0..12".into()];
    system.environment.variables = vec![
        "position: 0..10".into(),
        "halted: boolean".into(),
        "pushed: boolean".into(),
    ];
    let moves = "(pushed=true and halted=false and Robot.Action=no and position<10)";
    let evolution = &mut system.environment.evolution;
    evolution.push("halted=true if Robot.Action=yes".into());
    evolution.push(format!("position=position+1 if {moves}"));
    for pushed in [false, true] {
        evolution.push(format!("pushed={pushed} if position>=0"));
    }
    for error in 0..=2 {
        evolution.push(format!("sensor=position+{error} if !{moves}"));
        evolution.push(format!("sensor=position+{} if {moves}", error + 1));
    }
    let rule = "Environment.sensor>=4";
    system.agents.push(Agent {
        says_yes_if: Some(rule.into()),
        ..Agent::observer("Robot".into(), Vec::new(), "idle")
    });
    system
        .atoms
        .push("inside if Environment.position>=2 and Environment.position<=4".into());
    system.atoms.push(format!("rule if {rule}"));
    system.initially.push("Environment.position=0".into());
    system.initially.push(any(
        (0..=2).map(|reading| format!("Environment.sensor={reading}"))
    ));
    system
        .initially
        .push("Environment.halted=false and Robot.idle=true".into());
    Model {
        tool: Tool::Mcmas,
        file_name: "robot.ispl".into(),
        system: system.text(),
        formulas: vec![(format!("AG{}", iff("rule", "K(Robot, inside)")), true)],
        control: "AG(inside -> K(Robot, inside))".into(),
    }
}
