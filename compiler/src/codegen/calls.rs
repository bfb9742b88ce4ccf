//! Calls of functions, of closures and of the runtime. All three follow `convention.rs`, so any can be a tail call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use lisp60_runtime::internal::{offset, tag};

use super::assembler::{Assembler, Direct, Dispatch, Indirect, TRUSTED, WORD};
use super::convention::lisp_signature;
use super::function::Translator;
use super::handlers;
use super::plan::Piece;
use super::stubs::Stub;
use crate::ir::{Callee, Operand, Site};

impl Translator<'_, '_> {
    /// Makes a call, and gives its value. Every value that is needed afterwards has been saved in the frame.
    pub fn call(&mut self, callee: Callee, operands: &[Operand], site: Site) -> Value {
        // The callee's frame starts where ours ends.
        let top = self.slot_address(self.frame);
        let (value, top) = if let Callee::Catching(body) = callee {
            let values = self.values(operands);
            (handlers::call(self.code, Piece::Function(body), top, values[0], &values[1..], site), top)
        } else {
            let (dispatch, arguments) = self.prepare_call(callee, top, operands, site, Site::default());
            let results = self.code.call(dispatch, &arguments, site);
            (results[0], results[1])
        };

        // From here on, find our frame from the top that came back. The callee may have moved the symbol table.
        self.code.def_var(self.list, top);
        self.raised = self.frame;
        self.symbols = None;
        value
    }

    /// Ends the block with a call whose frames take the place of ours, on the list and on the native stack.
    pub fn tail_call(&mut self, callee: Callee, operands: &[Operand], site: Site) {
        let top = self.top_at_entry();
        let (dispatch, arguments) = self.prepare_call(callee, top, operands, site, site);
        self.code.tail_call(dispatch, &arguments);
    }

    /// What a call goes to, and its arguments. A tail call leaves no return address from which the runtime could find
    /// the place of an error, so it names that as `tail_site`.
    fn prepare_call(
        &mut self,
        callee: Callee,
        top: Value,
        operands: &[Operand],
        site: Site,
        tail_site: Site,
    ) -> (Dispatch, Vec<Value>) {
        match callee {
            // Only a function that is known can take unboxed floats.
            Callee::Function(function) => {
                let callee = &self.code.plan.module[function];
                let pairs = callee.parameters.iter().zip(operands);
                let values: Vec<Value> = pairs.map(|(&to, &from)| self.of_class(callee.class(to), from)).collect();
                (Direct(Piece::Function(function)), self.code.pass(top, &values))
            }
            Callee::Catching(_) => unreachable!("it is never a tail call"),
            Callee::Runtime(routine) => {
                let values = self.values(operands);
                (Direct(Piece::Stub(Stub::Runtime)), self.code.request(routine, top, &values, tail_site))
            }
            Callee::Closure => {
                let values = self.values(operands);
                let address = closure_code(self.code, values[0], values.len(), site);
                (Indirect(lisp_signature(vec![I64; values.len()]), address), self.code.pass(top, &values))
            }
        }
    }
}

/// The address to call for `closure` with `count` operands, of which it is itself the first.
fn closure_code(code: &mut Assembler<'_>, closure: Value, count: usize, site: Site) -> Value {
    let note_site = |code: &mut Assembler<'_>| {
        let (machine, site) = (code.machine(), code.word(code.plan.site(site).into()));
        code.store(machine, offset::CLOSURE_SITE, site);
    };
    if code.plan.module.notes_calls {
        note_site(code);
    }

    // A closure starts with the address of its code, and then how many arguments that takes.
    let address = code.code_of(closure);
    let arity = code.ins().load(I32, TRUSTED, closure, WORD - tag::CLOSURE as i32);

    // The callee pops its arguments, so it must never be given another number. A stub hands such a call to the runtime.
    let differs = code.ins().icmp_imm_u(IntCC::NotEqual, arity, count as i64 - 1);
    let [address] = code.rarely(differs, [address], |code| {
        note_site(code);
        [code.address_of(Piece::Stub(Stub::Mismatch(count as u32)))]
    });
    address
}
