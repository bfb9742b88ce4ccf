//! Cranelift's builder, with the steps that functions and stubs both need.
//!
//! An [`Assembler`] dereferences to a [`FunctionBuilder`], so `ins`, `create_block`, `def_var` and the like are
//! Cranelift's own methods. `code.ins().iadd(a, b)` appends one instruction to the current block, and gives its result.

pub use Dispatch::{Direct, Indirect};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self as clif, Block, BlockArg, ExtFuncData, ExternalName, FuncRef, InstBuilder, MemFlagsData, Signature, SourceLoc,
    StackSlot, StackSlotData, StackSlotKind, TrapCode, UserExternalName, Value,
};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use lisp60_runtime::internal::{CELL, Request, Routine, offset, tag};
use rustc_hash::FxHashMap;

use super::plan::{Piece, Plan};
use super::stubs::Stub;
use crate::ir::{Site, Tool};

/// The bytes of a value, and of an address.
pub const WORD: i32 = 8;
/// The flags of every load and store, which CLIF prints as `notrap aligned`. The IR has checked each address already.
pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// How a call finds its code.
pub enum Dispatch {
    /// By a relocation, which the linker or the JIT fills in.
    Direct(Piece),
    /// At an address that is computed, where the code must have this signature.
    Indirect(Signature, Value),
}

/// Builds one function of Cranelift's.
pub struct Assembler<'a> {
    pub plan: &'a Plan<'a>,
    builder: FunctionBuilder<'a>,
    /// The pieces that this one has declared: see [`Assembler::reference`].
    imported: FxHashMap<Piece, FuncRef>,
    /// The values that are another plus a constant.
    sums: FxHashMap<Value, (Value, i64)>,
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
            imported: FxHashMap::default(),
            sums: FxHashMap::default(),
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

    /// Seals the heads of loops, which completes the SSA form, and readies the builder's context for another piece.
    pub fn finish(mut self, isa: &dyn TargetIsa) {
        self.seal_all_blocks();
        self.builder.finalize(isa.frontend_config());
    }

    /// A new block. Cranelift puts the code of one that is not warm at the end of the function.
    pub fn new_block(&mut self, is_warm: bool) -> Block {
        let block = self.create_block();
        if !is_warm {
            self.set_cold_block(block);
        }
        block
    }

    /// Continues in a block to which every jump has been made.
    pub fn enter(&mut self, block: Block) {
        self.switch_to_block(block);
        self.seal_block(block);
    }

    pub fn word(&mut self, bits: u64) -> Value {
        self.ins().iconst(I64, bits as i64)
    }

    /// The address of the runtime's `Machine`. It is always in the pinned register, so this costs at most a move.
    pub fn machine(&mut self) -> Value {
        self.ins().get_pinned_reg(I64)
    }

    pub fn load(&mut self, address: Value, offset: i32) -> Value {
        self.ins().load(I64, TRUSTED, address, offset)
    }

    pub fn store(&mut self, address: Value, offset: i32, value: Value) {
        self.ins().store(TRUSTED, value, address, offset);
    }

    /// Stores `values` in neighbouring words, from `offset` on.
    pub fn store_all(&mut self, address: Value, offset: i32, values: &[Value]) {
        for (&value, index) in values.iter().zip(0..) {
            self.store(address, offset + index * WORD, value);
        }
    }

    /// The address of the code of `closure`, which is 0 if it is an interpreted one.
    pub fn code_of(&mut self, closure: Value) -> Value {
        self.load(closure, -(tag::CLOSURE as i32))
    }

    /// The address of the type word of `object`.
    pub fn address_of_object(&mut self, object: Value) -> Value {
        let cell = self.ins().ushr_imm_u(object, i64::from(tag::SYMBOL_BITS));
        self.ins().ishl_imm_u(cell, i64::from(CELL.ilog2()))
    }

    /// The object with `tag` whose type word is at `address`.
    pub fn object_at(&mut self, address: Value, tag: u64) -> Value {
        let shifted = self.ins().ishl_imm_u(address, i64::from(tag::SYMBOL_BITS - CELL.ilog2()));
        self.add(shifted, tag as i64)
    }

    /// A word of the machine.
    pub fn field(&mut self, offset: i32) -> Value {
        let machine = self.machine();
        self.load(machine, offset)
    }

    /// `value` plus a constant. If `value` is such a sum itself the constants are joined, so `(x + 8) - 8` is just `x`.
    /// Cranelift would join two sums itself, but with one of the constants in a register.
    pub fn add(&mut self, value: Value, amount: impl Into<i64>) -> Value {
        let amount = amount.into();
        if amount == 0 {
            return value;
        }

        let (value, earlier) = self.sums.get(&value).copied().unwrap_or((value, 0));
        let amount = amount.wrapping_add(earlier);
        if amount == 0 {
            return value;
        }

        let sum = self.ins().iadd_imm_s(value, amount);
        self.sums.insert(sum, (value, amount));
        sum
    }

    /// Declares `piece` at the head of this function, once, as CLIF requires of whatever a function names.
    ///
    /// The name is a pair of numbers, which means nothing to Cranelift and comes back in the relocations. Ours is 0
    /// and the piece's index in the plan. `colocated` promises that the piece is near enough for a relative call.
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

    /// Makes a call, and gives its results.
    pub fn call(&mut self, dispatch: Dispatch, arguments: &[Value], site: Site) -> &[Value] {
        let call = self.at_site(site, |code| match dispatch {
            Direct(piece) => {
                let reference = code.reference(piece);
                code.ins().call(reference, arguments)
            }
            Indirect(signature, address) => {
                let signature = code.import_signature(signature);
                code.ins().call_indirect(signature, address, arguments)
            }
        });
        self.inst_results(call)
    }

    /// Adds a `call`. A backtrace through it will find `site`, which Cranelift carries to the machine code as the
    /// instruction's source location.
    pub fn at_site(&mut self, site: Site, call: impl FnOnce(&mut Self) -> clif::Inst) -> clif::Inst {
        self.builder.set_srcloc(SourceLoc::new(self.plan.site(site)));
        let call = call(self);
        self.builder.set_srcloc(self.source);
        call
    }

    /// Ends the block with a call that returns straight to this function's caller.
    pub fn tail_call(&mut self, dispatch: Dispatch, arguments: &[Value]) {
        match dispatch {
            Direct(piece) => {
                let reference = self.reference(piece);
                self.ins().return_call(reference, arguments)
            }
            Indirect(signature, address) => {
                let signature = self.import_signature(signature);
                self.ins().return_call_indirect(signature, address, arguments)
            }
        };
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
    pub fn request(&mut self, routine: Routine, top: Value, operands: &[Value], site: Site) -> Vec<Value> {
        self.store_all(top, 0, operands);
        let request = Request { routine, count: operands.len() as u32, site: self.plan.site(site) };
        vec![self.add(top, operands.len() as i32 * WORD), self.word(request.bits())]
    }

    /// Calls a stub on a rare path. Its arguments go through the machine, so that they claim no register that the
    /// usual path would then have to avoid.
    pub fn call_aside(&mut self, stub: Stub, arguments: &[Value], site: Site) {
        let machine = self.machine();
        self.store_all(machine, offset::HANDOVER, arguments);
        self.call(Direct(Piece::Stub(stub)), &[], site);
    }

    /// Ends the block with the error of `routine`.
    pub fn fail(&mut self, routine: Routine, operands: &[Value], site: Site) {
        // Above the count of the operands, a bit for each says that it is an unboxed float.
        let is_float = |index: &usize| self.func.dfg.value_type(operands[*index]).is_float();
        let floats: u32 = (0..operands.len()).filter(is_float).map(|index| 16 << index).sum();
        let request = self.word(Request { routine, count: operands.len() as u32 | floats, site: 0 }.bits());

        self.call_aside(Stub::Fail, &[&[request], operands].concat(), site);
        self.trap();
    }

    /// Ends a block whose end is never reached. CLIF has no call that does not return, so one of these follows it.
    pub fn trap(&mut self) {
        self.ins().trap(TrapCode::unwrap_user(1));
    }

    /// Fails with the error of `routine` if `condition` is not zero, and otherwise continues in a new block.
    pub fn fail_if(&mut self, condition: Value, routine: Routine, site: Site) {
        let (failing, onward) = (self.new_block(false), self.create_block());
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
        // The two paths meet in `onward`, and each hands it its own values as the block's parameters.
        let (aside, onward) = (self.new_block(false), self.create_block());
        let values = usual.map(|_| self.append_block_param(onward, I64));
        self.ins().brif(condition, aside, &[], onward, &usual.map(BlockArg::from));

        self.enter(aside);
        let others = rare(self);
        self.ins().jump(onward, &others.map(BlockArg::from));

        self.enter(onward);
        values
    }
}
