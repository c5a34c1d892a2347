//! Bullets that almost line up.

use crate::parse_units;

/// For each warning about a definition with these lines, what it says of the bullet.
fn remarks(lines: &[&str]) -> Vec<String> {
    let warnings = parse_units(&format!("A ==\n{}", lines.join("\n"))).unwrap().warnings;
    warnings.into_iter().map(|it| it.labels[0].text.clone().unwrap()).collect()
}

#[test]
fn a_bullet_that_falls_into_the_item_above_draws_a_warning() {
    for lines in [
        [r"/\ p => q", r" /\ r"],
        [r"/\ p", r" /\ q => r"],
        [r"/\ IF p THEN q ELSE r", r" /\ s"],
        [r"/\ CASE p -> q [] OTHER -> r", r" /\ s"],
        [r"/\ \A i \in S : p[i]", r" /\ q"],
        [r"\/ \E i \in S : p[i]", r" \/ q"],
        [r"\E i \in S : /\ p[i] => q", r"              /\ r[i]"],
        [r"/\ LET d == 1 IN d => q", r" /\ r"],
        [r"∧ p ⇒ q", r" ∧ r"],
    ] {
        let expected = ["one column too far right, so it continues the item above"];
        assert_eq!(remarks(&lines), expected, "{lines:?}");
    }
}

#[test]
fn a_bullet_that_ends_its_list_draws_a_warning() {
    for lines in [
        &[r" /\ p", r"/\ q => r"][..],
        &[r" /\ p", r"/\ \A i \in S : q[i]", r" /\ r"],
        &[r"~ /\ p", r" /\ q"],
        &[r"v' = \/ p", r"    \/ q"],
    ] {
        assert_eq!(remarks(lines), ["one column too far left, so it ends the list"], "{lines:?}");
    }
}

#[test]
fn a_name_that_is_bound_again_later_does_not_hide_the_slip() {
    let lines = [r"/\ \A i \in S : p[i]", r"  /\ q", r"/\ \A i \in S : r[i]"];
    assert_eq!(remarks(&lines), ["two columns too far right, so it continues the item above"]);
}

#[test]
fn a_bullet_is_left_alone_if_lining_it_up_would_mean_the_same() {
    for lines in [
        &[r"/\ p", r" /\ q", r"/\ r"][..],
        &[r" /\ p", r"/\ q", r" /\ r"],
        &[r" /\ p", r"/\ q", r"=> r"],
        &[r"p => /\ q", r"    /\ r"],
        &[r"/\ \/ p", r"   \/ q", r" /\ r"],
        &[r"\/ p => q", r" \/ r"],
        &[r"/\ \E i \in S : p[i]", r" /\ q"],
        &[r"/\ \A i \in 1..2 : p[i]", r" /\ q"],
        &[r"/\ LET d == 1 IN d", r" /\ q"],
    ] {
        assert_eq!(remarks(lines), [""; 0], "{lines:?}");
    }
}

#[test]
fn an_operator_that_cannot_have_been_meant_as_a_bullet_is_left_alone() {
    for lines in [
        &[r"/\ p => q", r"   /\ r"][..],
        &[r"/\ (p => q", r" /\ r)"],
        &[r"/\ \A i \in S : p[i]", r"  /\ q[i]"],
        &[r"/\ LET d == 1 IN p => q", r"  /\ d"],
        &[r"/\ CASE p -> q", r"  /\ r [] OTHER -> s"],
        &[r"/\ p =>", r"  /\ q", r"  /\ r"],
        &[r"\/ /\ p", r"\/ q => r", r"    /\ s"],
        &[r"~ /\ p", r"  /\ q", r"/\ r"],
    ] {
        assert_eq!(remarks(lines), [""; 0], "{lines:?}");
    }
}

#[test]
fn a_long_list_that_is_out_of_line_draws_one_warning() {
    let mut lines = vec![r"/\ p => q"];
    lines.extend([r" /\ r"; 5_000]);
    assert_eq!(remarks(&lines).len(), 1);
}
