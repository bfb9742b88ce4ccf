//! Blocks, tags, `CATCH` and `UNWIND-PROTECT`.
//!
//! A `RETURN-FROM` or a `GO` whose target is in the same function is a jump. For any other, the body of the target
//! becomes a function, which is called with a handler for a new tag, and the exit is a `THROW`.

use super::tree::{Binding, Expression, Jump, Kind, TargetId, Use, VariableId};
use super::{Resolver, Start};
use crate::machine::common::names;
use crate::machine::common::rows::Open;
use crate::machine::primitives::Intrinsic;
use crate::storage::{Outcome, Value};

/// A block or a `TAGBODY` that is being resolved.
pub struct Target {
    id: TargetId,
    /// The variable for its tag, which is bound only if there is a far jump.
    tag: VariableId,
    /// The name of a block.
    name: Option<Value>,
    /// The tags of a `TAGBODY`. The first run of statements has none.
    labels: Vec<Value>,
}

impl Resolver<'_> {
    fn open_target(&mut self, name: Option<Value>, labels: Vec<Value>) -> Start {
        let (id, tag) = (self.unit.targets, self.new_variable());
        self.unit.targets += 1;
        self.targets.push(Target { id, tag, name, labels });
        self.start()
    }

    /// Ends the innermost target, which began at `start`. Gives it, and whether any jump to it is far.
    fn close_target(&mut self, start: Start) -> (Target, bool) {
        let target = self.targets.pop().expect("it was opened");
        let jumps = &self.unit.jumps;
        let own = self.jumps.extract_if(start.jumps.., |jump| jumps[*jump].target == target.id);
        let is_far = own.filter(|&jump| jumps[jump].is_far).count() > 0;
        (target, is_far)
    }

    fn jump(&mut self, depth: usize, value: Expression) -> Expression {
        let Target { id, tag, .. } = self.targets[depth];
        self.uses.push(Use::Variable(tag));
        self.jumps.push(self.unit.jumps.len());
        self.unit.jumps.push(Jump { target: id, tag, is_far: false });
        self.at(Kind::Jump(self.unit.jumps.len() - 1, Box::new(value)))
    }

    /// `body` where `tag` holds a new tag.
    fn with_tag(&self, tag: VariableId, body: Expression) -> Expression {
        let new = self.primitive(Intrinsic::Cons, vec![self.constant(Value::JUMPED), self.constant(Value::NIL)]);
        self.at(Kind::Let(vec![(Binding::Lexical(tag), new)], Box::new(body)))
    }

    /// Calls `body`, which began at `start`, with a handler for the value of `tag`.
    fn catching(&mut self, tag: VariableId, start: Start, body: Expression) -> Expression {
        let (function, tag) = (self.delayed(start, body), self.read(tag));
        self.at(Kind::Catch(Box::new(tag), function))
    }

    pub(super) fn block(&mut self, name: Value, body: &[Value], environment: Value) -> Outcome<Expression> {
        let start = self.open_target(Some(name), Vec::new());
        let (jumps, body) = (self.unit.jumps.len(), self.sequence(body, environment)?);
        let (Target { id, tag, .. }, is_far) = self.close_target(start);
        if self.unit.jumps[jumps..].iter().all(|jump| jump.target != id) {
            return Ok(body);
        }

        let block = self.at(Kind::Block(id, Box::new(body)));
        if !is_far {
            return Ok(block);
        }
        let caught = self.catching(tag, start, block);
        Ok(self.with_tag(tag, caught))
    }

    pub(super) fn return_from(&mut self, name: Value, value: &[Value], environment: Value) -> Outcome<Expression> {
        let depth = self.targets.iter().rposition(|target| target.name == Some(name));
        let depth = depth.ok_or_else(|| self.refusal("RETURN-FROM names no block that is around it", name))?;
        self.sequence(value, environment).map(|value| self.jump(depth, value))
    }

    pub(super) fn tagbody(&mut self, statements: &[Value], environment: Value) -> Outcome<Expression> {
        let (entrance, labels) = (self.new_variable(), statements.iter().copied().filter(|it| !it.is_pair()).collect());
        let start = self.open_target(None, labels);
        let runs = statements.split(|statement| !statement.is_pair());
        let runs = runs.map(|run| self.expressions(run, environment)).collect::<Outcome<Vec<_>>>()?;
        let (Target { id, tag, .. }, is_far) = self.close_target(start);
        if !is_far {
            return Ok(self.at(Kind::Tagbody(id, None, runs)));
        }

        // A far GO throws the index of its run, and the statements are then called again to start from there.
        self.uses.push(Use::Variable(entrance));
        let statements = self.at(Kind::Tagbody(id, Some(entrance), runs));
        let caught = self.catching(tag, start, statements);
        let goes_on = self.assign(entrance, caught);

        let outer = self.open_target(None, Vec::new());
        let again = self.jump(self.targets.len() - 1, self.constant(Value::count(0)));
        let turn = self.choice(goes_on, again, self.constant(Value::NIL));
        let turns = Kind::Tagbody(self.close_target(outer).0.id, None, vec![vec![turn]]);
        let first = vec![(Binding::Lexical(entrance), self.constant(Value::count(0)))];
        Ok(self.with_tag(tag, self.at(Kind::Let(first, Box::new(self.at(turns))))))
    }

    pub(super) fn go(&mut self, label: Value) -> Outcome<Expression> {
        let is_same = |other: &Value| {
            *other == label || label.as_big().zip(other.as_big()).is_some_and(|(a, b)| a.digits == b.digits)
        };
        let mut found = self.targets.iter().enumerate().rev();
        let found = found.find_map(|(depth, target)| Some((depth, target.labels.iter().position(is_same)?)));
        let (depth, position) = found.ok_or_else(|| self.refusal("GO names no tag that is around it", label))?;
        Ok(self.jump(depth, self.constant(Value::count(position + 1))))
    }

    pub(super) fn catch(&mut self, tag: Value, body: &[Value], environment: Value) -> Outcome<Expression> {
        let (tag, start) = (self.expression(tag, environment)?, self.start());
        let function = self.sequence(body, environment).map(|body| self.delayed(start, body))?;
        Ok(self.at(Kind::Catch(Box::new(tag), function)))
    }

    pub(super) fn protect(&mut self, protected: Value, cleanup: &[Value], environment: Value) -> Outcome<Expression> {
        let bindings = self.new_variable();
        let start = self.start();
        let protected = self.expression(protected, environment).map(|body| self.delayed(start, body))?;

        // An exit does not undo the bindings that it leaves, so the cleanup does.
        let start = self.start();
        let outer = self.read(bindings);
        let steps = vec![self.open(Open::UnbindTo, vec![outer]), self.sequence(cleanup, environment)?];
        let cleanup = self.delayed(start, self.in_turn(steps));

        let noted = vec![(Binding::Lexical(bindings), self.open(Open::Value, vec![self.constant(names::BINDINGS)]))];
        Ok(self.at(Kind::Let(noted, Box::new(self.at(Kind::Protect(protected, cleanup))))))
    }
}
