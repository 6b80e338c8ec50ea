package lower

import (
	"maps"
	"slices"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// loop is where break and continue go.
type loop struct{ breakTo, continueTo *ir.Block }

type label struct {
	block   *ir.Block
	defined bool
	used    cc.Node
}

func (l *lowerer) label(at cc.Node, name string) *label {
	for _, scope := range slices.Backward(l.labels) {
		if found := scope[name]; found != nil {
			found.used = at
			return found
		}
	}
	l.labels[0][name] = &label{block: new(ir.Block), used: at}
	return l.labels[0][name]
}

func (l *lowerer) checkLabels(scope map[string]*label) {
	for _, name := range slices.Sorted(maps.Keys(scope)) {
		if target := scope[name]; !target.defined && target.used != nil {
			l.fail(target.used, "there is no label %s", name)
		}
	}
}

// addressOf returns the address of a block, for a computed goto.
func (l *lowerer) addressOf(b *ir.Block) ir.Value {
	if b.Label == nil {
		l.addressTaken = append(l.addressTaken, b)
	}
	return l.labelOf(b)
}

func (l *lowerer) labelOf(b *ir.Block) ir.Value {
	if b.Label == nil {
		b.Label = &ir.Symbol{Name: l.unique(".Ltarget")}
	}
	return ir.Address(b.Label)
}

// compound lowers a block, and returns the value of its last statement if that is an expression.
func (l *lowerer) compound(n *cc.CompoundStatement) value {
	last, labelScopes, stackTop := value{typ: l.ast.Void}, len(l.labels), l.stackTop
	leave := l.debug.enterBlock()
	for list := n.BlockItemList; list != nil; list = list.BlockItemList {
		last = value{typ: l.ast.Void}
		switch item := list.BlockItem; item.Case {
		case cc.BlockItemDecl:
			l.declaration(item.Declaration)
		case cc.BlockItemStmt:
			last = l.statement(item.Statement)
		case cc.BlockItemLabel:
			scope := map[string]*label{}
			for names := item.LabelDeclaration.IdentifierList; names != nil; names = names.IdentifierList {
				scope[names.Token2.SrcStr()] = &label{block: new(ir.Block)}
			}
			l.labels = append(l.labels, scope)
		default:
			l.fail(item, "nested functions are not supported")
		}
	}
	leave()
	for _, scope := range l.labels[labelScopes:] {
		l.checkLabels(scope)
	}
	l.labels, l.stackTop = l.labels[:labelScopes], stackTop
	return last
}

func (l *lowerer) statementExpression(n *cc.CompoundStatement) value {
	if l.static {
		l.fail(n, "a statement is not a constant")
	}
	l.statementExpressions++
	v := l.compound(n)
	// The value may be a variable's, which the rest of the expression could change.
	v.low, v.high = l.Copy(v.low, isDouble(v.typ)), l.Copy(v.high, false)
	return v
}

func (l *lowerer) statement(n *cc.Statement) value {
	if n.Case != cc.StatementCompound {
		l.at(n)
	}
	switch n.Case {
	case cc.StatementLabeled:
		l.labelled(n.LabeledStatement)
		return l.statement(n.LabeledStatement.Statement)
	case cc.StatementCompound:
		l.compound(n.CompoundStatement)
	case cc.StatementExpr:
		if e := n.ExpressionStatement.ExpressionList; e != nil {
			return l.expr(e)
		}
	case cc.StatementSelection:
		if s := n.SelectionStatement; s.Case == cc.SelectionStatementSwitch {
			l.switchStatement(s)
		} else {
			l.ifStatement(s)
		}
	case cc.StatementIteration:
		l.iteration(n.IterationStatement)
	case cc.StatementJump:
		l.jump(n.JumpStatement)
	case cc.StatementAsm:
		l.asm(n.AsmStatement.Asm)
	}
	return value{typ: l.ast.Void}
}

func (l *lowerer) labelled(n *cc.LabeledStatement) {
	if n.Case != cc.LabeledStatementLabel {
		l.caseLabel(n)
		return
	}
	target := l.label(n, n.Token.SrcStr())
	if target.defined {
		l.fail(n, "the label %s is defined twice", n.Token.Src())
	}
	target.defined = true
	l.Start(target.block)
}

func (l *lowerer) ifStatement(n *cc.SelectionStatement) {
	yes, no, done := new(ir.Block), new(ir.Block), new(ir.Block)
	l.branch(n.ExpressionList, yes, no)
	l.Start(yes)
	l.statement(n.Statement)
	if n.Statement2 == nil {
		l.Start(no)
		return
	}
	l.Jump(done)
	l.Start(no)
	l.statement(n.Statement2)
	l.Start(done)
}

func (l *lowerer) iteration(n *cc.IterationStatement) {
	test, step, stackTop := n.ExpressionList, cc.ExpressionNode(nil), l.stackTop
	defer l.debug.enterBlock()()
	switch n.Case {
	case cc.IterationStatementFor:
		if n.ExpressionList != nil {
			l.expr(n.ExpressionList)
		}
		test, step = n.ExpressionList2, n.ExpressionList3
	case cc.IterationStatementForDecl:
		l.declaration(n.Declaration)
		step = n.ExpressionList2
	}
	top, body, inner := new(ir.Block), new(ir.Block), loop{new(ir.Block), new(ir.Block)}
	check := func() {
		if test == nil {
			l.Jump(body)
			return
		}
		l.at(test)
		l.branch(test, body, inner.breakTo)
	}
	// The test is made both before the loop and at its end, so that each turn takes one branch.
	before := l.statementExpressions
	if n.Case != cc.IterationStatementDo {
		l.Start(top)
		check()
	}
	repeatable := before == l.statementExpressions

	outer := l.loop
	l.loop = inner
	l.Start(body)
	l.statement(n.Statement)
	l.loop = outer
	l.Start(inner.continueTo)
	if step != nil {
		l.at(step)
		l.expr(step)
	}
	if repeatable {
		check()
	} else {
		l.Jump(top)
	}
	l.Start(inner.breakTo)
	l.stackTop = stackTop
}

func (l *lowerer) jump(n *cc.JumpStatement) {
	var to *ir.Block
	switch n.Case {
	case cc.JumpStatementGoto:
		to = l.label(n, n.Token2.SrcStr()).block
	case cc.JumpStatementGotoExpr:
		target := l.convert(n, l.expr(n.ExpressionList), l.ast.PVoid)
		l.indirect = append(l.indirect, l.Block)
		l.End(ir.Instr{Op: ir.JumpIndirect, Args: []ir.Value{target.low}})
		return
	case cc.JumpStatementContinue:
		to = l.loop.continueTo
	case cc.JumpStatementBreak:
		to = l.loop.breakTo
	case cc.JumpStatementReturn:
		to = l.exit
		if n.ExpressionList != nil {
			if v := l.expr(n.ExpressionList); l.result.typ != nil && v.typ.Kind() != cc.Void {
				l.store(n, l.result, l.assignable(n, v, l.result.typ))
			}
		}
	}
	if to == nil {
		l.fail(n, "%s is outside any loop", n.Token.Src())
	}
	l.Jump(to)
}
