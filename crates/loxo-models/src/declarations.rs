//! The sizes with which a Stan program declares its outputs.
//!
//! Draws give only a variable's length, and a `vector[2]` is not a `vector[G]` even where G is 2.

use std::collections::BTreeMap;

const BLOCKS: [&str; 2] = ["parameters", "quantities"];

/// Each output's sizes as they are written: `["S", "T"]` for a `matrix[S, T]`, and none for a real.
pub(crate) fn sizes(program: &str) -> BTreeMap<String, Vec<String>> {
    let (mut found, mut statement) = (BTreeMap::<_, Vec<String>>::new(), String::new());
    let (mut depth, mut has_outputs) = (0, false);
    let code = without_comments(program);
    for character in code.chars() {
        match character {
            '{' if depth == 0 => has_outputs = BLOCKS.iter().any(|b| statement.trim().ends_with(b)),
            '{' | '}' | ';' if depth == 1 && has_outputs => found.extend(declared(&statement)),
            '{' | '}' | ';' => {}
            _ => {
                statement.push(character);
                continue;
            }
        }
        depth += i32::from(character == '{') - i32::from(character == '}');
        statement.clear();
    }
    // A program may give the number of groups a name of its own.
    let code = code.replace(char::is_whitespace, "");
    let is_groups = |size: &str| {
        size.ends_with("(sites_vary)")
            || code.contains(&format!("int{size}=G;"))
            || code.contains(&format!(">{size}=G;"))
    };
    found.values_mut().flatten().filter(|size| is_groups(size)).for_each(|size| *size = "G".into());
    found
}

/// The program less its comments and strings.
fn without_comments(mut rest: &str) -> String {
    let mut code = String::new();
    let marks = [("//", "\n"), ("/*", "*/"), ("\"", "\"")];
    let next = |rest: &str| marks.iter().filter_map(|mark| Some((rest.find(mark.0)?, mark))).min();
    while let Some((at, (opens, closes))) = next(rest) {
        code += &rest[..at];
        code.push(' ');
        rest = rest[at + opens.len()..].split_once(closes).map_or("", |(_, after)| after);
    }
    code + rest
}

/// The variables that a statement declares, if it is a declaration.
fn declared(statement: &str) -> Vec<(String, Vec<String>)> {
    let (mut outside, mut sizes, mut open) = (String::new(), Vec::<String>::new(), Vec::new());
    let mut is_value = false;
    for character in statement.chars() {
        match (character, open.as_slice()) {
            ('[', []) if !is_value => sizes.push(String::new()),
            (',', ['[']) if !is_value => sizes.push(String::new()),
            ('=', []) => is_value = true,
            (',', []) => is_value = false,
            (']', ['[']) => {}
            (_, ['[', ..]) if !is_value && !character.is_whitespace() => {
                sizes.last_mut().into_iter().for_each(|size| size.push(character));
            }
            _ => {}
        }
        let is_word =
            open.is_empty() && !is_value && (character.is_alphanumeric() || character == '_');
        outside.push(if is_word { character } else { ' ' });
        match (character, open.last()) {
            ('<', None) if !is_value => open.push('<'),
            ('(' | '[', _) => open.push(character),
            (')' | ']', _) | ('>', Some('<')) => drop(open.pop()),
            _ => {}
        }
    }
    let mut words = outside.split_whitespace().skip_while(|word| *word == "array");
    // The first word is the type. An assignment has no other, and a loop's are no outputs.
    match words.next() {
        None | Some("for" | "if" | "else" | "while" | "profile") => Vec::new(),
        Some(_) => words.map(|name| (name.to_owned(), sizes.clone())).collect(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_are_read_however_a_declaration_is_written() {
        let program = "data { vector[G] given; } // vector[G] remark;
            transformed data { int kinds = G; }
            parameters { vector<lower=lo[1], upper=(a > b)>[ G ] one, two; /* real not; */
              array[2] vector[K + 1] nested; real<lower=0> shared; simplex[3] parts; }
            model { vector[G] local; }
            generated quantities { matrix[S, T] curve = f(x[1:2], y < z), other = curve;
              { vector[G] one; vector[7] two; } for (i in 1:S) curve[i] = 0; print(\"a; b c\");
              array[2] int listed = {1, 2}; curve[1, 2] = 3; vector[kinds] last; }";
        let found = super::sizes(program).into_iter().map(|(name, of)| format!("{name}{of:?}"));
        assert_eq!(
            Vec::from_iter(found).join(" ").replace('"', ""),
            "curve[S, T] last[G] listed[2] nested[2, K+1] one[G] other[S, T] parts[3] shared[] two[G]"
        );
    }
}
