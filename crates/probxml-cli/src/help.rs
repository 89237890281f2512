//! The first page of help, which lists the commands by task.

use clap::Command;

/// A command that this build lacks is passed over.
const TASKS: [(&str, &[&str]); 6] = [
    ("Query uncertain XML", &["query", "explain", "sample", "draw"]),
    ("Answer from views", &["view", "plan", "advise"]),
    ("Search recognised text", &["search", "calibrate", "serve"]),
    ("Prepare files", &["index", "check", "convert"]),
    ("Reason about queries", &["pattern", "lineage"]),
    ("Set up your shell", &["completions", "man"]),
];

/// The command, with a heading for each task in place of clap's one list.
pub(crate) fn by_task(root: Command) -> Command {
    let (heading, literal) = (root.get_styles().get_header(), root.get_styles().get_literal());
    let width = root.get_subcommands().map(|command| command.get_name().len()).max().unwrap_or(0);
    let mut template = String::from("{about-with-newline}\n{usage-heading} {usage}\n");
    for (task, names) in TASKS {
        let line = |name: &&str| {
            let about = root.find_subcommand(name)?.get_about()?;
            Some(format!("  {literal}{name:width$}{literal:#}  {about}\n"))
        };
        let lines: String = names.iter().filter_map(line).collect();
        if !lines.is_empty() {
            template += &format!("\n{heading}{task}:{heading:#}\n{lines}");
        }
    }
    template += &format!("\n{heading}Options:{heading:#}\n{{options}}{{after-help}}");
    root.help_template(template)
}

#[cfg(test)]
mod tests {
    use super::TASKS;

    #[test]
    fn every_command_has_one_task() {
        for name in crate::command().get_subcommands().map(clap::Command::get_name) {
            let tasks = TASKS.iter().filter(|(_, names)| names.contains(&name));
            assert_eq!(tasks.count(), 1, "{name}");
        }
    }
}
