//! The call of the body of a `CATCH` or an `UNWIND-PROTECT`, which may end without returning.
//!
//! Cranelift's `try_call` is a call with a second way on, for an exception. It leaves finding that to us, and promises
//! to need no register there but the stack pointer, the frame pointer and the payload. So we put those two pointers and
//! the address of that block in a handler on the push-down list, and the runtime unwinds with one jump.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{BlockArg, BlockCall, ExceptionTableData, ExceptionTableItem, InstBuilder, Value};
use lisp60_runtime::internal::offset;

use super::assembler::{Assembler, WORD};
use super::plan::Piece;
use crate::ir::Site;

/// Calls `body` with a handler for `tag` at `top`. Gives the value that it returns, or that the runtime comes back with.
pub fn call(code: &mut Assembler<'_>, body: Piece, top: Value, tag: Value, arguments: &[Value], site: Site) -> Value {
    let [calling, returned, caught, after] = [(); 4].map(|()| code.create_block());
    code.ins().jump(calling, &[]);
    code.enter(calling);

    // The words of the runtime's `Handler`. The shift gives the address the tag of a small integer.
    let address = code.ins().get_exception_handler_address(I64, calling, 0);
    let handler = [
        tag,
        code.word(0),
        code.field(offset::HANDLERS),
        code.ins().get_stack_pointer(I64),
        code.ins().get_frame_pointer(I64),
        code.ins().ishl_imm_u(address, 2),
    ];
    code.store_all(top, 0, &handler);
    let machine = code.machine();
    code.store(machine, offset::HANDLERS, top);

    // Each of the two ways on gets a block of its own, whose parameter is the result or the payload.
    let above = code.add(top, handler.len() as i32 * WORD);
    let (arguments, callee) = (code.pass(above, arguments), code.reference(body));
    let (signature, lists) = (code.func.dfg.ext_funcs[callee].signature, &mut code.func.dfg.value_lists);
    let usual = BlockCall::new(returned, [BlockArg::TryCallRet(0)], lists);
    let unusual = ExceptionTableItem::Default(BlockCall::new(caught, [BlockArg::TryCallExn(0)], lists));
    let table = code.func.dfg.exception_tables.push(ExceptionTableData::new(signature, usual, [unusual]));
    let values = [returned, caught].map(|block| (block, code.append_block_param(block, I64)));
    code.at_site(site, |code| code.ins().try_call(callee, &arguments, table));

    let result = code.append_block_param(after, I64);
    for (block, value) in values {
        code.enter(block);
        code.ins().jump(after, &[value.into()]);
    }

    // Either way, the handler comes off the chain.
    code.enter(after);
    let (machine, outer) = (code.machine(), code.load(top, 2 * WORD));
    code.store(machine, offset::HANDLERS, outer);
    result
}
