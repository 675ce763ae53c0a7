//! Lets flags come before the command, so that `-vp robot check` means `check -vp robot`.

use std::ffi::OsString;

use clap::{Arg, Command};

/// Moves the command, if there is one, to just after the program's name.
pub fn command_first(cli: &Command, mut words: Vec<OsString>) -> Vec<OsString> {
    let own_flags = cli.get_subcommands().flat_map(Command::get_arguments);
    let flags = cli.get_arguments().chain(own_flags);
    let with_values: Vec<&Arg> = flags
        .filter(|flag| flag.get_action().takes_values())
        .collect();
    let mut at = 1;
    while let Some(word) = words.get(at) {
        let word = word.to_string_lossy();
        if word == "--" {
            break;
        }
        if !word.starts_with('-') {
            if cli.find_subcommand(&*word).is_some() {
                words[1..=at].rotate_right(1);
            }
            break;
        }
        at += if awaits_value(&word, &with_values) {
            2
        } else {
            1
        };
    }
    words
}

/// Whether the next word is the value of a flag in this one.
fn awaits_value(word: &str, with_values: &[&Arg]) -> bool {
    if let Some(long) = word.strip_prefix("--") {
        return with_values.iter().any(|flag| flag.get_long() == Some(long));
    }
    // In a cluster such as `-vp`, the first letter that takes a value takes all the rest as that.
    let takes_value = |letter: char| {
        with_values
            .iter()
            .any(|flag| flag.get_short() == Some(letter))
    };
    let mut from_that_letter = word
        .chars()
        .skip(1)
        .skip_while(|&letter| !takes_value(letter));
    from_that_letter.next().is_some() && from_that_letter.next().is_none()
}
