//! Commands as lines for a person to paste.

/// Words as a line that this system's shell splits into the same words: a POSIX shell, or on
/// Windows both PowerShell and the Command Prompt.
pub fn shell_line(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    line(words, if cfg!(windows) { for_windows } else { for_posix })
}

/// The same for a POSIX shell, on any system.
pub(crate) fn posix_line(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    line(words, for_posix)
}

fn line(words: impl IntoIterator<Item = impl AsRef<str>>, quote: fn(&str) -> String) -> String {
    words.into_iter().map(|word| quote(word.as_ref())).collect::<Vec<_>>().join(" ")
}

fn is_plain(word: &str, marks: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || marks.contains(c))
}

fn for_posix(word: &str) -> String {
    match is_plain(word, "-_./=:,+@%") {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

/// Only double quotes serve both shells. What PowerShell would still act on gets its backtick,
/// which the Command Prompt passes on: so such a word is wrong there, but runs nothing in either.
fn for_windows(word: &str) -> String {
    if is_plain(word, r"-_./=:+\") {
        return word.to_owned();
    }
    let starts_variable = |next: char| next.is_alphanumeric() || "_{(?^$:".contains(next);
    let (mut quoted, mut backslashes) = (String::from('"'), 0);
    for (at, letter) in word.char_indices() {
        match letter {
            // A program halves the backslashes before a quote.
            '"' => quoted += &format!("{}\"", r"\".repeat(backslashes)),
            '`' | '“' | '”' | '„' => quoted.push('`'),
            '$' if word[at + 1..].starts_with(starts_variable) => quoted.push('`'),
            _ => {}
        }
        quoted.push(letter);
        backslashes = if letter == '\\' { backslashes + 1 } else { 0 };
    }
    format!("{quoted}{}\"", r"\".repeat(backslashes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[cfg(unix)]
    #[test]
    fn a_shell_reads_back_the_same_words() {
        let words = ["a b", "it's", "$(echo x)", "", "prior_tau=normal(0, 1)", "é*", "~"];
        let script = format!("printf '%s|' {}", shell_line(words));
        let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), words.join("|") + "|");
    }

    #[test]
    fn windows_gets_double_quotes_and_only_where_they_are_needed() {
        let cases = [
            (r"--out=C:\Données\out", r"--out=C:\Données\out"),
            (r"C:\My counts\a.csv", r#""C:\My counts\a.csv""#),
            (r"C:\My counts\", r#""C:\My counts\\""#),
            (r"\\server\c$\a.csv", r#""\\server\c$\a.csv""#),
            ("site=Côte d'Ivoire", r#""site=Côte d'Ivoire""#),
            ("a&b", r#""a&b""#),
            ("a,b", r#""a,b""#),
            ("@a", r#""@a""#),
            ("", r#""""#),
            (r#"6" mesh"#, r#""6"" mesh""#),
            (r#"a\"b"#, r#""a\\""b""#),
            ("$(dir) `“", r#""`$(dir) ```“""#),
        ];
        for (word, typed) in cases {
            assert_eq!(for_windows(word), typed);
        }
    }
}
