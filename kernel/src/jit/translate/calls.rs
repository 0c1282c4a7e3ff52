//! Calls of other procedures, with a frame or without one.

use super::super::memory::machine_type;
use super::super::plan::LOCALS;
use super::super::runtime::{self, GO_ON, INTERPRET, Run};
use super::Translator;
use crate::machine::code::Saving;
use crate::machine::seal::Seal;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_module::{FuncId, Module};
use std::mem::offset_of;

impl Translator<'_> {
    /// Calls a function that says where a puck goes on, and goes there.
    pub(super) fn transfer(
        &mut self,
        function: *const (),
        at: usize,
        more: &[Value],
        may_go_on: bool,
    ) {
        let arguments = [&[self.run, self.number(at)], more].concat();
        let address = self
            .call(function, &arguments, Some(I32))
            .expect("it has a result");
        let leave = |this: &mut Self| _ = this.builder.ins().jump(this.dispatch, &[address.into()]);
        if may_go_on {
            let go_on = self.number(GO_ON as usize);
            let leaves = self.builder.ins().icmp(IntCC::NotEqual, address, go_on);
            self.when(leaves, false, leave);
        } else {
            leave(self);
        }
    }

    pub(super) fn call_with_frame(&mut self) {
        self.put_back(self.plan.live(self.at).within(0..LOCALS));
        self.transfer(runtime::call as _, self.at, &[], false);
    }

    pub(super) fn call_stackless(&mut self, function: FuncId, layout: u32, saving: Saving) {
        // Where turns are short, most make no call.
        if self.plan.has_usual_cases && !self.task.is_stackless {
            self.find_room();
        }
        let (code, room) = (self.task.program.code, self.builder.use_var(self.room));
        let (zero, one) = (self.number(0), self.number(1));
        let is_too_deep = self.builder.ins().icmp(IntCC::Equal, room, zero);
        if self.task.is_stackless {
            self.give_up_if(is_too_deep);
        } else {
            // An argument that nothing else uses needs the frame to keep it.
            let litter = self.litter();
            self.when(litter, false, Self::call_with_frame);
            self.when(is_too_deep, true, Self::call_with_frame);
        }
        let is_spent = self.count_step();
        self.give_up_if(is_spent);

        let (callee, saved) = (
            &code.routines[(layout - code.classes) as usize],
            (saving.temporaries - saving.arguments) as usize,
        );
        let mut arguments = vec![
            self.run,
            self.builder.use_var(self.steps),
            self.builder.ins().isub(room, one),
        ];
        for (&register, &kind) in code.temporaries[saved..saving.temporaries as usize]
            .iter()
            .zip(&callee.locals)
        {
            arguments.push(self.get(register, machine_type(kind)));
        }
        let function = self
            .module
            .declare_func_in_func(function, self.builder.func);
        let call = self.builder.ins().call(function, &arguments);
        let &[value, steps] = self.builder.inst_results(call) else {
            unreachable!("a stackless function has two results")
        };

        let none = self.word(0);
        let has_stopped = self.builder.ins().icmp(IntCC::SignedLessThan, steps, none);
        self.when(has_stopped, true, |this| this.after_stop(saved));
        self.builder.def_var(self.steps, steps);
        self.set(code.temporaries[saved], value);
        self.refetch_lent_locals();
    }

    /// The callee has stopped. Its arguments are of no more use, since it has written out its locals.
    fn after_stop(&mut self, saved: usize) {
        let (steps, live) = (
            self.load(I64, self.run, offset_of!(Run, steps) as i32),
            self.plan.live(self.at),
        );
        self.builder.def_var(self.steps, steps);
        if self.task.is_stackless {
            let (zero, temporaries) = (self.word(0), &self.task.program.code.temporaries);
            live.within(saved..LOCALS)
                .for_each(|index| self.set(temporaries[saved + index], zero));
            return self.give_up(self.at);
        }
        let (changes, flags) = (self.seal_changes(), self.word(Seal::FLAGS as usize));
        let is_replaced = self
            .builder
            .ins()
            .icmp(IntCC::UnsignedGreaterThan, changes, flags);
        self.when(is_replaced, true, Self::stop_at_fault);
        self.put_back(live.within(0..saved));
        let arguments = [self.run, self.number(self.at)];
        let address = self
            .call(runtime::make_frames as _, &arguments, Some(I32))
            .expect("it has a result");
        let (address, flag) = (
            self.builder.ins().uextend(I64, address),
            self.word(INTERPRET as usize),
        );
        let onward = self.builder.ins().bor(address, flag);
        self.builder.ins().jump(self.exit, &[onward.into()]);
    }
}
