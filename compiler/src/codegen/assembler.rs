//! Cranelift's builder, with the steps that functions and stubs both need.

use std::collections::HashMap;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self as clif, Block, BlockArg, ExtFuncData, ExternalName, FuncRef, Inst, InstBuilder, MemFlagsData, Signature,
    SourceLoc, StackSlot, StackSlotData, StackSlotKind, TrapCode, UserExternalName, Value,
};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use lisp60_runtime::internal::{Request, Routine, offset};

use super::plan::{Piece, Plan};
use super::stubs::Stub;
use crate::ir::{Site, Tool};

pub const WORD: i32 = 8;
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub struct Assembler<'a> {
    pub plan: &'a Plan<'a>,
    builder: FunctionBuilder<'a>,
    imported: HashMap<Piece, FuncRef>,
    /// The values that are another plus a constant.
    sums: HashMap<Value, (Value, i64)>,
    /// What the instructions that are being added came from, if a tool will ask.
    source: SourceLoc,
}

impl<'a> std::ops::Deref for Assembler<'a> {
    type Target = FunctionBuilder<'a>;

    fn deref(&self) -> &FunctionBuilder<'a> {
        &self.builder
    }
}

impl std::ops::DerefMut for Assembler<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}

impl<'a> Assembler<'a> {
    pub fn new(plan: &'a Plan<'a>, function: &'a mut clif::Function, context: &'a mut FunctionBuilderContext) -> Self {
        Assembler {
            plan,
            builder: FunctionBuilder::new(function, context),
            imported: HashMap::new(),
            sums: HashMap::new(),
            source: SourceLoc::new(0),
        }
    }

    /// Starts the entry block, and gives the function's parameters.
    pub fn begin(&mut self) -> Vec<Value> {
        let entry = self.create_block();
        self.append_block_params_for_function_params(entry);
        self.enter(entry);
        // Cranelift stores each location as its distance from the first, and takes a distance of -1 to mean none.
        self.func.params.ensure_base_srcloc(SourceLoc::new(0));
        self.block_params(entry).to_vec()
    }

    pub fn finish(mut self, isa: &dyn TargetIsa) {
        self.seal_all_blocks();
        self.builder.finalize(isa.frontend_config());
    }

    /// Continues in a block to which every jump has been made.
    pub fn enter(&mut self, block: Block) {
        self.switch_to_block(block);
        self.seal_block(block);
    }

    pub fn word(&mut self, bits: u64) -> Value {
        self.ins().iconst(I64, bits as i64)
    }

    pub fn machine(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub fn load(&mut self, address: Value, offset: i32) -> Value {
        self.ins().load(I64, TRUSTED, address, offset)
    }

    pub fn store(&mut self, address: Value, offset: i32, value: Value) {
        self.ins().store(TRUSTED, value, address, offset);
    }

    /// A word of the machine.
    pub fn field(&mut self, offset: i32) -> Value {
        let machine = self.machine();
        self.load(machine, offset)
    }

    pub fn add(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 {
            return value;
        }
        // Cranelift would join two sums itself, but with one of the constants in a register.
        let (value, amount) =
            self.sums.get(&value).map_or((value, amount), |&(start, first)| (start, first.wrapping_add(amount)));
        if amount == 0 {
            return value;
        }
        let sum = self.ins().iadd_imm_s(value, amount);
        self.sums.insert(sum, (value, amount));
        sum
    }

    pub fn reference(&mut self, piece: Piece) -> FuncRef {
        *self.imported.entry(piece).or_insert_with(|| {
            let function = &mut self.builder.func;
            let name = function.declare_imported_user_function(UserExternalName::new(0, self.plan.index(piece)));
            let signature = function.import_signature(self.plan.signature(piece));
            function.import_function(ExtFuncData {
                name: ExternalName::user(name),
                signature,
                colocated: true,
                patchable: false,
            })
        })
    }

    pub fn address_of(&mut self, piece: Piece) -> Value {
        let reference = self.reference(piece);
        self.ins().func_addr(I64, reference)
    }

    /// Calls `piece`, so that a backtrace through the call finds `site`.
    pub fn call(&mut self, piece: Piece, arguments: &[Value], site: Site) -> Inst {
        let reference = self.reference(piece);
        self.at(site, |assembler| assembler.ins().call(reference, arguments))
    }

    pub fn call_address(&mut self, signature: Signature, address: Value, arguments: &[Value], site: Site) -> Inst {
        let signature = self.import_signature(signature);
        self.at(site, |assembler| assembler.ins().call_indirect(signature, address, arguments))
    }

    pub fn jump_to(&mut self, piece: Piece, arguments: &[Value]) {
        let reference = self.reference(piece);
        self.ins().return_call(reference, arguments);
    }

    pub fn jump_to_address(&mut self, signature: Signature, address: Value, arguments: &[Value]) {
        let signature = self.import_signature(signature);
        self.ins().return_call_indirect(signature, address, arguments);
    }

    fn at(&mut self, site: Site, call: impl FnOnce(&mut Self) -> Inst) -> Inst {
        let place = SourceLoc::new(self.plan.site(site));
        self.set_srcloc(place);
        let call = call(self);
        self.builder.set_srcloc(self.source);
        call
    }

    /// Tells a tool that what follows came from `site`, unless that is nowhere.
    pub fn come_from(&mut self, site: Site) {
        if self.plan.module.tool != Tool::None && site != Site::default() {
            self.source = SourceLoc::new(self.plan.site(site));
            self.builder.set_srcloc(self.source);
        }
    }

    /// So many words in the native frame.
    pub fn native_slot(&mut self, words: u32) -> StackSlot {
        self.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, words * WORD as u32, 3))
    }

    /// Puts `operands` on the push-down list at `top`, and gives the arguments for the stub that calls `routine`.
    pub fn request(&mut self, routine: Routine, top: Value, operands: &[Value], site: Site) -> [Value; 2] {
        operands.iter().zip(0..).for_each(|(&operand, index)| self.store(top, index * WORD, operand));
        let request = Request { routine, count: operands.len() as u32, site: self.plan.site(site) };
        [self.add(top, operands.len() as i64 * i64::from(WORD)), self.word(request.bits())]
    }

    /// Calls a stub on a rare path. Its arguments go through the machine, so that they claim no register that the
    /// usual path would then have to avoid.
    pub fn call_aside(&mut self, stub: Stub, arguments: &[Value], site: Site) {
        let machine = self.machine();
        arguments
            .iter()
            .zip(0..)
            .for_each(|(&argument, index)| self.store(machine, offset::HANDOVER + index * WORD, argument));
        self.call(Piece::Stub(stub), &[], site);
    }

    /// Ends the block with the error of `routine`.
    pub fn fail(&mut self, routine: Routine, operands: &[Value], site: Site) {
        let is_float = |index: &usize| self.func.dfg.value_type(operands[*index]).is_float();
        let floats: u32 = (0..operands.len()).filter(is_float).map(|index| 16 << index).sum();
        let request = self.word(Request { routine, count: operands.len() as u32 | floats, site: 0 }.bits());
        self.call_aside(Stub::Fail, &[&[request], operands].concat(), site);
        self.trap();
    }

    pub fn trap(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    pub fn fail_if(&mut self, condition: Value, routine: Routine, site: Site) {
        let (failing, onward) = (self.cold_block(), self.create_block());
        self.ins().brif(condition, failing, &[], onward, &[]);
        self.enter(failing);
        self.fail(routine, &[], site);
        self.enter(onward);
    }

    /// Gives `usual`, unless `condition` holds: then `rare` runs, out of the way, and its values are given.
    pub fn rarely<const N: usize>(
        &mut self,
        condition: Value,
        usual: [Value; N],
        rare: impl FnOnce(&mut Self) -> [Value; N],
    ) -> [Value; N] {
        let (aside, onward) = (self.cold_block(), self.create_block());
        let values = usual.map(|_| self.append_block_param(onward, I64));
        self.ins().brif(condition, aside, &[], onward, &usual.map(BlockArg::from));
        self.enter(aside);
        let others = rare(self);
        self.ins().jump(onward, &others.map(BlockArg::from));
        self.enter(onward);
        values
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.create_block();
        self.set_cold_block(block);
        block
    }
}
