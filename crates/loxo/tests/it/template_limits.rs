//! A template that would exhaust the stack or the memory is refused.

use crate::support::{Project, Run};

fn render(template: &str) -> Run {
    let project = Project::new();
    project.write("own/big.toml", "format = 1\nextends = 'log-linear'\n");
    project.write("own/big.stan.jinja", template);
    project.run("render big --templates own")
}

#[test]
fn a_huge_template_or_program_is_refused() {
    let sum = "+1".repeat(200_000);
    for template in [format!("{{{{ 1{sum} }}}}"), format!("model {{ target += 1{sum}; }}")] {
        render(&template).exits(2).says("the limit for a template is 100000");
    }
    render(&format!("{{{{ 1{} }}}}", "~1".repeat(9000))).exits(2).says("a tag of 18003 bytes");
    render("{{ '+1' * 200000 }}").exits(2).says("the limit is 250000");
}

#[test]
fn the_deepest_templates_within_the_limit_do_not_overflow_the_stack() {
    for link in ["|e", " if 1", " is odd"] {
        // Braces within quotes hide the length of the tag.
        let run = render(&format!("{{{{ '}}}}' | length{} }}}}", link.repeat(99_970 / link.len())));
        assert!(matches!(run.status, 0 | 2), "{link}: {}", run.stderr);
    }
    let branches = format!("{{%if 0%}}{}{{%endif%}}x", "{%elif 0%}".repeat(9_990));
    for template in [branches, format!("{{{{ {}1 }}}}", "-".repeat(4_990))] {
        assert!(matches!(render(&template).status, 0 | 2));
    }
}

#[test]
fn endless_work_is_refused_with_its_line() {
    let grow = |step: &str| {
        format!(
            "{{% set n = namespace(s='ab', l=[1]) %}}{{% for _ in range(99) %}}{step}{{% endfor %}}\
             {{{{ n.s }}}}{{{{ n.l }}}}"
        )
    };
    let loops = "{% for a in range(99999) %}{% for b in range(99999) %}";
    for template in [
        grow("{% set n.s = n.s ~ n.s %}"),
        grow("{% set n.s = n.s + n.s %}"),
        grow("{% set n.s = n.s | replace('a', n.s) %}"),
        grow("{% set s %}{{ n.s }}{{ n.s }}{% endset %}{% set n.s = s %}"),
        grow("{% set n.l = [n.l, n.l] %}"),
        format!("{loops}{{% endfor %}}{{% endfor %}}"),
        format!("{loops}{}{{% endfor %}}{{% endfor %}}", "text".repeat(20_000)),
    ] {
        render(&template).exits(2).says("line 1: rendering passed the limit of 500000 steps");
    }
    render(&grow("{% set n.l = n.l + n.l %}")).exits(2);
}
