//! Translates one procedure: its entries and exits, and its jumps.

mod calls;
mod instructions;

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, JumpTableData, Signature, StackSlot, StackSlotData,
    StackSlotKind, Value,
};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use cranelift_jit::JITModule;
use cranelift_module::{FuncId, Module};

use super::inline::OwnRecord;
use super::memory::{Kept, machine_type};
use super::plan::{LOCALS, Plan, Program};
use super::runtime::{self, CALLED, INTERPRET, Run};
use super::turns::Endings;
use crate::Address;
use crate::machine::code::{Instruction as I, Register, Routine};
use crate::machine::seal::Seal;

/// Deeper calls get frames, so that the native stack stays small.
const MOST_STACKLESS_CALLS: i64 = 500;

pub(super) struct Task<'a> {
    pub program: &'a Program<'a>,
    pub number: usize,
    pub is_stackless: bool,
    pub stackless: &'a [Option<FuncId>],
}

/// A stackless function takes the run, the steps and the depth that are left, and its arguments.
/// It returns its value and the steps, which are negative if it has stopped.
pub(super) fn signature(
    module: &JITModule,
    program: &Program,
    number: usize,
    is_stackless: bool,
) -> Signature {
    let (mut signature, routine) = (module.make_signature(), &program.code.routines[number]);
    let parameters = routine.locals[..routine.parameters]
        .iter()
        .map(|&kind| machine_type(kind));
    let (parameters, results) = match is_stackless {
        true => (
            [I64, I64, I32].into_iter().chain(parameters).collect(),
            vec![machine_type(routine.result), I64],
        ),
        false => (vec![I64, I32], vec![I64]),
    };
    if is_stackless {
        signature.call_conv = cranelift_codegen::isa::CallConv::Tail;
    }
    signature.params = parameters.into_iter().map(AbiParam::new).collect();
    signature.returns = results.into_iter().map(AbiParam::new).collect();
    signature
}

pub(super) struct Translator<'a> {
    pub task: &'a Task<'a>,
    pub plan: &'a Plan,
    pub routine: &'a Routine,
    pub builder: FunctionBuilder<'a>,
    module: &'a mut JITModule,
    /// The instruction in hand.
    pub at: usize,
    pub run: Value,
    /// Where usual cases stand.
    pub kept_core: Option<Value>,
    pub kept: Kept,
    steps: Variable,
    /// How many more calls may be stackless.
    room: Variable,
    blocks: BTreeMap<usize, Block>,
    /// They take an address: of a puck's next instruction, and to return.
    pub dispatch: Block,
    exit: Block,
    pub endings: Endings,
    spill: Option<StackSlot>,
    /// Whose address is in the variable at this point, and on all the jumps so far to a place ahead.
    pub own: Option<OwnRecord>,
    pub own_address: Variable,
    /// The jump that comes next has been made already.
    pub has_jumped: bool,
    own_ahead: BTreeMap<usize, Option<OwnRecord>>,
    /// The same for the places behind, which every way there must keep to.
    own_behind: BTreeMap<usize, OwnRecord>,
    doors: BTreeMap<usize, Block>,
}

impl<'a> Task<'a> {
    pub(crate) fn translate(
        &'a self,
        module: &'a mut JITModule,
        function: &'a mut Function,
        scratch: &'a mut FunctionBuilderContext,
    ) {
        let (mut builder, plan) = (
            FunctionBuilder::new(function, scratch),
            &self.program.plans[self.number],
        );
        let [first, dispatch, exit] = [(); 3].map(|()| builder.create_block());
        builder.append_block_params_for_function_params(first);
        builder.switch_to_block(first);
        let (parameters, routine) = (
            builder.block_params(first).to_vec(),
            &self.program.code.routines[self.number],
        );
        let mut translator = Translator {
            task: self,
            plan,
            routine,
            at: plan.range.start,
            run: parameters[0],
            kept_core: None,
            kept: Kept::declare(&mut builder, self.program, plan, routine),
            steps: builder.declare_var(I64),
            room: builder.declare_var(I32),
            blocks: plan
                .leaders
                .iter()
                .map(|&at| (at, builder.create_block()))
                .collect(),
            dispatch,
            exit,
            endings: Endings::default(),
            spill: None,
            own: None,
            has_jumped: false,
            own_address: builder.declare_var(I64),
            own_ahead: BTreeMap::new(),
            own_behind: BTreeMap::new(),
            doors: BTreeMap::new(),
            builder,
            module,
        };

        translator.keep_core();
        match self.is_stackless {
            true => translator.begin_stackless(&parameters[1..]),
            false => translator.begin_framed(parameters[1]),
        }
        let mut falls_in = false;
        for &at in &plan.reached {
            translator.at = at;
            if let Some(&block) = translator.blocks.get(&at) {
                if falls_in {
                    translator.go_ahead(at);
                }
                translator.builder.switch_to_block(block);
                translator.own = translator.own_ahead.remove(&at).flatten();
                translator
                    .own_behind
                    .extend(translator.own.map(|own| (at, own)));
            }
            translator.instruction(self.program.code.instructions[at]);
            falls_in = self.program.exits(at).1;
        }
        translator.finish_endings();
        translator.finish_doors();
        translator.builder.seal_all_blocks();
        translator
            .builder
            .finalize(translator.module.target_config());
    }
}

impl Translator<'_> {
    pub(crate) fn word(&mut self, value: usize) -> Value {
        self.builder.ins().iconst(I64, value as i64)
    }

    pub(crate) fn number(&mut self, value: usize) -> Value {
        self.builder.ins().iconst(I32, i64::from(value as u32))
    }

    pub(crate) fn call(
        &mut self,
        function: *const (),
        arguments: &[Value],
        result: Option<cranelift_codegen::ir::Type>,
    ) -> Option<Value> {
        let (mut signature, values) = (self.module.make_signature(), &self.builder.func.dfg);
        signature.params = arguments
            .iter()
            .map(|&argument| AbiParam::new(values.value_type(argument)))
            .collect();
        signature.returns = result.into_iter().map(AbiParam::new).collect();
        let (signature, function) = (
            self.builder.import_signature(signature),
            self.word(function.addr()),
        );
        let call = self
            .builder
            .ins()
            .call_indirect(signature, function, arguments);

        self.builder.inst_results(call).first().copied()
    }

    /// `work` must end its block. Otherwise the code goes on after it.
    pub(crate) fn when(&mut self, condition: Value, is_rare: bool, work: impl FnOnce(&mut Self)) {
        let [aside, onward] = [(); 2].map(|()| self.builder.create_block());
        if is_rare {
            self.builder.set_cold_block(aside);
        }
        self.builder.ins().brif(condition, aside, &[], onward, &[]);
        self.builder.switch_to_block(aside);
        work(self);
        self.builder.switch_to_block(onward);
    }

    fn begin_stackless(&mut self, parameters: &[Value]) {
        self.builder.def_var(self.steps, parameters[0]);
        self.builder.def_var(self.room, parameters[1]);
        self.take_arguments(&parameters[2..]);
        self.fetch_arrays(self.at);
        self.builder.ins().jump(self.blocks[&self.at], &[]);
    }

    fn begin_framed(&mut self, address: Value) {
        let steps = self.load(I64, self.run, offset_of!(Run, steps) as i32);
        self.builder.def_var(self.steps, steps);
        self.builder.ins().jump(self.dispatch, &[address.into()]);

        let address = self.builder.append_block_param(self.dispatch, I32);
        self.builder.switch_to_block(self.dispatch);
        // Counted first, since every way into the switch then needs only the new count.
        self.count_step();
        let (left, none) = (self.builder.use_var(self.steps), self.word(0));
        let is_spent = self.builder.ins().icmp(IntCC::SignedLessThan, left, none);
        let elsewhere = self.builder.create_block();
        self.when(is_spent, true, |this| {
            _ = this.builder.ins().jump(elsewhere, &[])
        });
        let doors: BTreeMap<_, _> = self
            .plan
            .entries
            .iter()
            .map(|&at| (at, self.builder.create_block()))
            .collect();
        let start = self.number(self.plan.range.start);
        let index = self.builder.ins().isub(address, start);
        let targets: Vec<_> = self
            .plan
            .range
            .clone()
            .map(|at| *doors.get(&at).unwrap_or(&elsewhere))
            .collect();
        self.switch(index, &targets, elsewhere);
        self.builder.switch_to_block(elsewhere);
        let onward = self.builder.ins().uextend(I64, address);
        self.builder.ins().jump(self.exit, &[onward.into()]);

        self.doors = doors;

        let onward = self.builder.append_block_param(self.exit, I64);
        self.builder.switch_to_block(self.exit);
        let steps = self.builder.use_var(self.steps);
        self.store(steps, self.run, offset_of!(Run, steps) as i32);
        self.builder.ins().return_(&[onward]);
    }

    fn finish_doors(&mut self) {
        let is_stackless_call = |&at: &usize| matches!(self.task.program.code.instructions[at], I::Call(layout, _) if self.stackless(layout).is_some());
        let keeps_room =
            !self.plan.has_usual_cases && self.plan.reached.iter().any(is_stackless_call);
        for (at, door) in std::mem::take(&mut self.doors) {
            self.builder.switch_to_block(door);
            self.open_frame(|this| this.leave(at, INTERPRET));
            if keeps_room {
                self.find_room();
            }
            self.fetch_live(at);
            self.own = None;
            self.go_back(at);
        }
    }

    /// In a function with a frame.
    fn find_room(&mut self) {
        let most = self.load(I32, self.run, offset_of!(Run, call_depth) as i32);
        let (depth, cap) = (
            self.depth(),
            self.builder.ins().iconst(I32, MOST_STACKLESS_CALLS),
        );
        let deepest = self.builder.ins().umax(most, depth);
        let room = self.builder.ins().isub(deepest, depth);
        let room = self.builder.ins().umin(room, cap);
        self.builder.def_var(self.room, room);
    }

    fn stackless(&self, layout: u32) -> Option<FuncId> {
        self.task.stackless[(layout - self.task.program.code.classes) as usize]
    }

    fn switch(&mut self, index: Value, targets: &[Block], otherwise: Block) {
        let values = &mut self.builder.func.dfg;
        let targets: Vec<_> = targets
            .iter()
            .map(|&target| values.block_call(target, &[]))
            .collect();
        let table = JumpTableData::new(values.block_call(otherwise, &[]), &targets);
        let table = self.builder.create_jump_table(table);
        self.builder.ins().br_table(index, table);
    }

    /// Tells whether there was none left.
    fn count_step(&mut self) -> Value {
        let (steps, one, zero) = (self.builder.use_var(self.steps), self.word(1), self.word(0));
        let left = self.builder.ins().isub(steps, one);
        self.builder.def_var(self.steps, left);
        self.builder
            .ins()
            .icmp(IntCC::SignedLessThanOrEqual, steps, zero)
    }

    /// Leaves the puck at that instruction, for the interpreter or with a fault. It ends the block.
    pub(crate) fn give_up(&mut self, at: usize) {
        if !self.task.is_stackless {
            self.put_back(self.plan.live(at).within(0..LOCALS));
            return self.leave(at, INTERPRET);
        }
        let count = self.routine.locals.len() + self.task.program.code.temporaries.len();
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, 8 * count as u32, 3);
        let slot = *self
            .spill
            .get_or_insert_with(|| self.builder.create_sized_stack_slot(slot));
        let (words, steps) = (
            self.builder.ins().stack_addr(I64, slot, 0),
            self.builder.use_var(self.steps),
        );
        self.write_out(at, words);
        self.store(steps, self.run, offset_of!(Run, steps) as i32);
        let arguments = [self.run, self.number(at), words, self.number(count)];
        self.call(runtime::stop as _, &arguments, None);
        let results = [self.zero(self.routine.result), self.word(usize::MAX)];
        self.builder.ins().return_(&results);
    }

    pub(crate) fn give_up_if(&mut self, condition: Value) {
        self.when(condition, true, |this| this.give_up(this.at));
    }

    /// Returns from a function with a frame, and writes nothing out. It ends the block.
    fn leave(&mut self, at: usize, flags: u64) {
        let onward = self.word(at | flags as usize);
        self.builder.ins().jump(self.exit, &[onward.into()]);
    }

    /// The core's seal as it is now, and as it was when the machine was lent.
    fn seals(&mut self) -> [Value; 2] {
        let core = self.core();
        let now = self.load(I64, core, self.task.program.offsets.seal);
        [now, self.load(I64, self.run, offset_of!(Run, seal) as i32)]
    }

    /// The bits in which the seal has changed.
    fn seal_changes(&mut self) -> Value {
        let [now, lent] = self.seals();
        self.builder.ins().bxor(now, lent)
    }

    fn when_unsealed(&mut self, work: impl FnOnce(&mut Self)) {
        let [now, lent] = self.seals();
        let has_changed = self.builder.ins().icmp(IntCC::NotEqual, now, lent);
        self.when(has_changed, true, work);
    }

    /// No value is needed after a fault.
    fn stop_at_fault(&mut self) {
        match self.task.is_stackless {
            true => self.give_up(self.at),
            false => self.leave(self.at, INTERPRET),
        }
    }

    /// After a function of ours that may have failed.
    pub(crate) fn check(&mut self) {
        self.when_unsealed(Self::stop_at_fault);
    }

    /// After a native function, whose result is yet to be stored. If it has only disturbed the
    /// core, the interpreter goes on with the next instruction.
    pub(crate) fn check_native(&mut self, result: Option<(Register, Value)>) {
        let next = self.at + 1;
        let keeps_values = self.task.is_stackless
            || result.is_some()
            || self.plan.live(next).within(0..LOCALS).next().is_some();
        self.when_unsealed(|this| {
            if !keeps_values {
                return this.leave(this.at, INTERPRET | CALLED);
            }
            let changes = this.seal_changes();
            let harmless = this.word(Seal::DISTURBED as usize);
            let must_stop = this.builder.ins().icmp(IntCC::NotEqual, changes, harmless);
            this.when(must_stop, true, Self::stop_at_fault);
            if let Some((register, value)) = result {
                this.set(register, value);
            }
            this.give_up(next);
        });
    }

    /// A jump backwards is a step.
    fn jump(&mut self, target: Address) {
        let target = target.0 as usize;
        if target <= self.at {
            let is_spent = self.count_step();
            self.when(is_spent, true, |this| this.give_up(target));
            return self.go_back(target);
        }
        self.go_ahead(target);
    }

    fn go_back(&mut self, target: usize) {
        if let Some(&own) = self
            .own_behind
            .get(&target)
            .filter(|&&own| Some(own) != self.own)
        {
            self.find_own_or_give_up(own, target);
        }
        self.builder.ins().jump(self.blocks[&target], &[]);
    }

    fn go_ahead(&mut self, target: usize) {
        let known = self.own_ahead.entry(target).or_insert(self.own);
        *known = known.filter(|&own| Some(own) == self.own);
        self.builder.ins().jump(self.blocks[&target], &[]);
    }

    pub(crate) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(crate) fn branch(&mut self, condition: Value, when: bool, target: Address) {
        let [taken, onward] = [(); 2].map(|()| self.builder.create_block());
        let (yes, no) = if when {
            (taken, onward)
        } else {
            (onward, taken)
        };
        self.builder.ins().brif(condition, yes, &[], no, &[]);
        self.builder.switch_to_block(taken);
        self.jump(target);
        self.builder.switch_to_block(onward);
    }

    /// Goes on in a block that other ways lead to as well.
    pub(crate) fn meet(&mut self, block: Block) {
        self.builder.ins().jump(block, &[]);
        self.builder.switch_to_block(block);
    }
}
