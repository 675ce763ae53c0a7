//! A peer's model with the answers that it must give, and how to have the peer verify it.

use std::io::{self, Read, Seek};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

/// A peer.
#[derive(Clone, Copy)]
pub enum Tool {
    /// A model checker for interpreted systems, on BDDs.
    Mcmas,
    /// A model checker for dynamic epistemic logic, on BDDs.
    Smcdel,
}

/// One file for a peer.
pub struct Model {
    /// Whose language it is in.
    pub tool: Tool,
    /// Its name, which says the encoding and the size.
    pub file_name: String,
    /// All that comes before the formulas.
    pub system: String,
    /// Each formula, and whether it is valid.
    pub formulas: Vec<(String, bool)>,
    /// A formula that is not valid, and would be if the model had no runs. It is left out of timed runs.
    pub control: String,
}

impl Model {
    /// The same model with its control among the formulas.
    pub fn with_control(mut self) -> Model {
        self.formulas.push((self.control.clone(), false));
        self
    }

    /// The whole file.
    pub fn text(&self) -> String {
        let formulas = self.formulas.iter().map(|(formula, _)| match self.tool {
            Tool::Mcmas => format!("  {formula};\n"),
            Tool::Smcdel => format!("VALID? {formula}\n"),
        });
        let formulas: String = formulas.collect();
        match self.tool {
            Tool::Mcmas => format!("{}Formulae\n{formulas}end Formulae\n", self.system),
            Tool::Smcdel => format!("{}{formulas}", self.system),
        }
    }

    /// The peer's wall time on the file at `path`, or `None` if it ran out of patience.
    /// A wrong or missing answer is an error.
    pub fn verify(
        &self,
        binary: &Path,
        path: &Path,
        patience: Duration,
    ) -> io::Result<Option<Duration>> {
        // A pipe could fill up, since both peers print each formula.
        let mut capture = tempfile::tempfile()?;
        let start = Instant::now();
        let mut child = Command::new(binary)
            .arg(path)
            .stdout(capture.try_clone()?)
            .spawn()?;
        while child.try_wait()?.is_none() {
            if start.elapsed() > patience {
                child.kill()?;
                child.wait()?;
                return Ok(None);
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        let time = start.elapsed();

        let mut output = String::new();
        capture.rewind()?;
        capture.read_to_string(&mut output)?;
        let given: Vec<bool> = output
            .lines()
            .filter_map(|line| self.answer(line))
            .collect();
        let right: Vec<bool> = self
            .formulas
            .iter()
            .map(|(_, is_valid)| *is_valid)
            .collect();
        // A file from the user's folder may have further formulas.
        if !given.starts_with(&right) {
            return Err(io::Error::other(format!(
                "{}: the answers are {given:?}, not {right:?}",
                path.display()
            )));
        }
        Ok(Some(time))
    }

    /// The answer that a line of the peer's output gives, if any.
    fn answer(&self, line: &str) -> Option<bool> {
        let (valid, invalid) = match self.tool {
            Tool::Mcmas => ("is TRUE in the model", "is FALSE in the model"),
            Tool::Smcdel => ("True", "False"),
        };
        let line = line.trim_end();
        (line.ends_with(valid) || line.ends_with(invalid)).then(|| line.ends_with(valid))
    }
}
