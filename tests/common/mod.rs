//! Running the binary in a scratch folder, for the tests.
#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Desk(tempfile::TempDir);

pub struct Reply {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Reply {
    pub fn of(command: &mut Command) -> Reply {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Reply { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }
}

impl Desk {
    /// A folder that holds `s.toml`.
    pub fn with_scenario(text: &str) -> Desk {
        let desk = Desk(tempfile::tempdir().unwrap());
        desk.write("s.toml", text);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary, with arguments split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_junctura"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command
    }

    /// Runs it, checks its exit status, and returns what it wrote.
    #[track_caller]
    pub fn expect(&self, status: i32, arguments: &str) -> Reply {
        let reply = Reply::of(&mut self.command(arguments));
        assert_eq!(reply.status, Some(status), "junctura {arguments}\n{}{}", reply.out, reply.err);
        reply
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.expect(0, arguments).out
    }

    /// A table's rows as CSV lines, sorted.
    pub fn rows(&self, dir: &str, table: &str) -> Vec<String> {
        let mut rows: Vec<String> = self
            .ok(&format!("export {dir} --table {table}"))
            .lines()
            .skip(1)
            .map(str::to_owned)
            .collect();
        rows.sort_unstable();
        rows
    }

    /// One column of `runs`, as text.
    pub fn run_column(&self, dir: &str, name: &str) -> Vec<String> {
        csv_column(&self.ok(&format!("export {dir} --table runs")), name)
    }
}

pub fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// A column of a CSV that has no quoted comma before it.
pub fn csv_column(csv: &str, name: &str) -> Vec<String> {
    let mut lines = csv.lines().map(|line| line.split(','));
    let place = lines.next().unwrap().position(|column| column == name).unwrap();
    lines.map(|mut cells| cells.nth(place).unwrap().to_owned()).collect()
}
