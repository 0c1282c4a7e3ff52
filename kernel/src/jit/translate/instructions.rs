//! What each instruction becomes.

use super::super::memory::machine_type;
use super::super::runtime::{self};
use super::Translator;
use crate::machine::code::{Instruction as I, Register};
use crate::{Address, Relation, Type, Waking};
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I32, I64};

impl Translator<'_> {
    fn arithmetic(&mut self, instruction: I, result: Register, a: Register, b: Register) {
        let is_real = matches!(
            instruction,
            I::AddReals(..) | I::SubtractReals(..) | I::MultiplyReals(..) | I::DivideReals(..)
        );
        let [a, b] = [a, b].map(|register| self.get(register, if is_real { F64 } else { I32 }));
        if let I::DivideIntegers(..) | I::RemainderIntegers(..) = instruction {
            // The processor traps at 0, and at -1 for the least integer.
            let one = self.number(1);
            let shifted = self.builder.ins().iadd(b, one);
            let may_trap = self
                .builder
                .ins()
                .icmp(IntCC::UnsignedLessThanOrEqual, shifted, one);
            self.give_up_if(may_trap);
        }
        let next = self.builder.ins();
        let value = match instruction {
            I::AddIntegers(..) => next.iadd(a, b),
            I::SubtractIntegers(..) => next.isub(a, b),
            I::MultiplyIntegers(..) => next.imul(a, b),
            I::DivideIntegers(..) => next.sdiv(a, b),
            I::RemainderIntegers(..) => next.srem(a, b),
            I::AddReals(..) => next.fadd(a, b),
            I::SubtractReals(..) => next.fsub(a, b),
            I::MultiplyReals(..) => next.fmul(a, b),
            _ => next.fdiv(a, b),
        };
        self.set(result, value);
    }

    /// NaN counts as greater, so each relation with "greater" in it is the opposite of one without.
    fn compare(
        &mut self,
        instruction: I,
        relation: Relation,
        [a, b]: [Register; 2],
        target: Address,
    ) {
        let holds = relation as u8 & Relation::Greater as u8 == 0;
        let (real, signed) = match if holds { relation } else { relation.opposite() } {
            Relation::Less => (FloatCC::LessThan, IntCC::SignedLessThan),
            Relation::Equal => (FloatCC::Equal, IntCC::Equal),
            _ => (FloatCC::LessThanOrEqual, IntCC::SignedLessThanOrEqual),
        };
        let (kind, whole) = match instruction {
            I::JumpIfReals(..) => (F64, signed),
            I::JumpIfIntegers(..) => (I32, signed),
            _ => (I64, signed.unsigned()),
        };
        let [a, b] = [a, b].map(|register| self.get(register, kind));
        if kind == F64 {
            let condition = self.builder.ins().fcmp(real, a, b);
            return self.branch(condition, holds, target);
        }
        // Cranelift lays out the way that is not taken next, which keeps the body of a loop together.
        let whole = if holds { whole } else { whole.complement() };
        let condition = self.builder.ins().icmp(whole, a, b);
        self.branch(condition, true, target);
    }

    pub(super) fn instruction(&mut self, instruction: I) {
        let at = self.at;
        match instruction {
            I::Move(to, from) => self.copy(to, from),
            I::AddIntegers(r, a, b)
            | I::SubtractIntegers(r, a, b)
            | I::MultiplyIntegers(r, a, b)
            | I::DivideIntegers(r, a, b)
            | I::RemainderIntegers(r, a, b)
            | I::AddReals(r, a, b)
            | I::SubtractReals(r, a, b)
            | I::MultiplyReals(r, a, b)
            | I::DivideReals(r, a, b) => self.arithmetic(instruction, r, a, b),
            I::NegateInteger(r, a) | I::ToReal(r, a) | I::NegateReal(r, a) | I::ToInteger(r, a) => {
                let a = self.get(
                    a,
                    if matches!(instruction, I::NegateReal(..) | I::ToInteger(..)) {
                        F64
                    } else {
                        I32
                    },
                );
                let value = match instruction {
                    I::NegateInteger(..) => self.builder.ins().ineg(a),
                    I::NegateReal(..) => self.builder.ins().fneg(a),
                    I::ToReal(..) => self.builder.ins().fcvt_from_sint(F64, a),
                    _ => self.builder.ins().fcvt_to_sint_sat(I32, a),
                };
                self.set(r, value);
            }

            I::Jump(target) => self.jump(target),
            I::JumpIf(..) if std::mem::take(&mut self.has_jumped) => {}
            I::JumpIf(when, a, target) => {
                let truth = self.get(a, machine_type(Type::Boolean));
                self.branch(truth, when, target);
            }
            I::JumpIfIntegers(relation, a, b, target)
            | I::JumpIfReals(relation, a, b, target)
            | I::JumpIfWords(relation, a, b, target) => {
                self.compare(instruction, relation, [a, b], target)
            }
            I::Switch { index, .. } => {
                let (index, onward, targets) = (
                    self.get(index, I32),
                    self.builder.create_block(),
                    self.task.program.exits(at).0,
                );
                let ways: Vec<_> = targets
                    .iter()
                    .map(|_| self.builder.create_block())
                    .collect();
                self.switch(index, &ways, onward);
                for (way, target) in ways.into_iter().zip(targets) {
                    self.builder.switch_to_block(way);
                    self.jump(Address(target as u32));
                }
                self.builder.switch_to_block(onward);
            }

            I::Native(call) => self.native(call),
            I::Call(layout, saving) if let Some(function) = self.stackless(layout) => {
                self.call_stackless(function, layout, saving);
                self.own = None;
            }
            I::Call(..) | I::CallAt(..) => {
                self.call_with_frame();
                let unreached = self.builder.create_block();
                self.builder.switch_to_block(unreached);
            }
            I::Return(value) if self.task.is_stackless => {
                let results = [
                    self.get(value, machine_type(self.routine.result)),
                    self.builder.use_var(self.steps),
                ];
                self.builder.ins().return_(&results);
            }
            I::Return(value) => {
                let value = self.get(value, I64);
                self.transfer(runtime::leave as _, at, &[value], false);
            }
            I::Collect => {
                let (litter, done) = (self.litter(), self.builder.create_block());
                self.when(litter, self.task.is_stackless, |this| {
                    match this.task.is_stackless {
                        true => this.give_up(at),
                        false => {
                            this.transfer(runtime::collect as _, at, &[], true);
                            // If a library has miscounted, what was at hand may be among the freed.
                            this.open_frame(|this| this.give_up(at + 1));
                            this.fetch_arrays(at + 1);
                            this.builder.ins().jump(done, &[]);
                        }
                    }
                });
                self.meet(done);
            }

            I::Advance(delay) => self.advance(delay),
            I::BeginTest(waking) | I::BeginShortTest(waking) => {
                let arguments = [
                    self.core_argument(),
                    self.number(usize::from(waking == Waking::Watches)),
                ];
                self.call(runtime::begin_test as _, &arguments, None);
            }
            I::PassTestIf(holds, passed) => {
                let holds = self.get(holds, machine_type(Type::Boolean));
                self.when(holds, false, |this| {
                    this.pass_test();
                    this.jump(passed);
                });
            }
            I::PassTest => self.pass_test(),
            I::Admit => self.admit(),
            I::FailTest { site, retry } => self.fail_test(site, retry),
            I::Park { site, retry } => self.park(site, retry),
            I::Wait => self.stand_aside(runtime::sleep),
            I::YieldInPlace => self.stand_aside(runtime::yield_in_place),
            I::Fork {
                start,
                child,
                delay,
                priority,
                parent,
            } => {
                self.fork(start, child, delay, priority);
                self.jump(parent);
            }
            I::Activate {
                child,
                object,
                priority,
            } => {
                let arguments = [
                    self.core_argument(),
                    self.get(object, I64),
                    self.get(priority, I32),
                ];
                let puck = self
                    .call(runtime::activate as _, &arguments, Some(I64))
                    .expect("it has a result");
                self.check();
                self.set(child, puck);
            }
            I::Yield | I::YieldTo(_) | I::Interrupt(_) | I::Probe(_) => {
                self.put_back_operands();
                self.transfer(
                    runtime::step_aside as _,
                    at,
                    &[],
                    matches!(instruction, I::Interrupt(_)),
                );
            }
            I::Terminate => self.terminate(),
            I::Exit => self.give_up(at),
            I::Hook(_) | I::Retried(_) => {}
            _ => self.access(instruction),
        }
    }
}
