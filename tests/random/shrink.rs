//! Cuts a failing program down until no single step leaves it failing.

use lisp60_runtime::internal::Dialect;

use crate::form::{Form, Sample};

pub fn shrink(sample: Sample, fails: impl Fn(&Sample) -> bool) -> Sample {
    let is_plain = fails(&Sample { dialect: Dialect::Manual, ..sample.clone() });
    let dialect = if is_plain { Dialect::Manual } else { sample.dialect };
    let as_sample = |whole: &Form| Sample { dialect, items: whole.elements().to_vec(), is_cramped: sample.is_cramped };
    let mut whole = Form::List(sample.items);
    loop {
        let before = whole.clone();
        shrink_elements(&mut whole, &mut Vec::new(), &|whole| fails(&as_sample(whole)));
        if whole == before {
            return as_sample(&whole);
        }
    }
}

/// Shrinks each element of the list at `path`: first as a whole, then inside.
fn shrink_elements(whole: &mut Form, path: &mut Vec<usize>, fails: &impl Fn(&Form) -> bool) {
    for index in (0..elements_at(whole, path).map_or(0, |all| all.len())).rev() {
        while let Some(element) = elements_at(whole, path).map(|all| all[index].clone()) {
            let with = |replacement: Option<Form>| {
                let mut candidate = whole.clone();
                elements_at(&mut candidate, path)?.splice(index..=index, replacement.clone());
                fails(&candidate).then_some((candidate, replacement))
            };
            let Some((smaller, replacement)) = replacements(&element, index).into_iter().find_map(with) else {
                path.push(index);
                shrink_elements(whole, path, fails);
                path.pop();
                break;
            };
            *whole = smaller;
            if replacement.is_none() {
                break;
            }
        }
    }
}

/// Nothing, a plain constant, or one of the form's own parts.
fn replacements(form: &Form, index: usize) -> Vec<Option<Form>> {
    let is_operator = index == 0 && matches!(form, Form::Atom(_));
    let mut all = if is_operator { Vec::new() } else { vec![None] };
    if !form.elements().is_empty() {
        let operands = form.elements().iter().skip(1);
        let deeper = operands.clone().filter_map(|operand| operand.elements().last());
        let constants = ["1", "NIL"].map(|name| Form::Atom(name.to_owned()));
        all.extend(constants.into_iter().chain(operands.chain(deeper).cloned()).map(Some));
    }
    all
}

fn elements_at<'a>(form: &'a mut Form, path: &[usize]) -> Option<&'a mut Vec<Form>> {
    let Form::List(all) = form else { return None };
    match path.split_first() {
        None => Some(all),
        Some((&index, rest)) => elements_at(&mut all[index], rest),
    }
}
