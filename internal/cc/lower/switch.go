package lower

import (
	"cmp"
	"math"
	"slices"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// cases are the labels of one switch statement.
type cases struct {
	typ       cc.Type
	ranges    []caseRange
	otherwise *ir.Block
}

// caseRange has its bounds as keys, which are in order as unsigned numbers whatever the type.
type caseRange struct {
	first, last uint64
	block       *ir.Block
	at          cc.Node
}

// bias turns a number of the switch's type into a key, and back again.
func (c *cases) bias(n uint64) uint64 {
	if isSigned(c.typ) {
		return n ^ 1<<63
	}
	return n
}

func (l *lowerer) switchStatement(n *cc.SelectionStatement) {
	v := l.expr(n.ExpressionList)
	if !cc.IsIntegerType(v.typ) {
		l.fail(n, "a switch needs an integer, not %s", v.typ)
	}
	v = l.convert(n, v, l.promoted(v.typ))
	c, done := &cases{typ: v.typ}, new(ir.Block)
	outerCases, outerLoop, head, headPos, at := l.cases, l.loop, l.Block, l.Pos, len(l.Blocks)
	l.cases, l.loop.breakTo, l.Block = c, done, new(ir.Block)
	l.statement(n.Statement)
	l.Jump(done)
	l.cases, l.loop = outerCases, outerLoop

	slices.SortStableFunc(c.ranges, func(a, b caseRange) int { return cmp.Compare(a.first, b.first) })
	for i := 1; i < len(c.ranges); i++ {
		if c.ranges[i].first <= c.ranges[i-1].last {
			l.fail(c.ranges[i].at, "this case is in the switch twice")
		}
	}
	c.otherwise = cmp.Or(c.otherwise, done)
	// The tests go before the body in the text, though they are known only after it.
	body := slices.Clone(l.Blocks[at:])
	l.Blocks, l.Block, l.Pos = l.Blocks[:at], head, headPos
	l.dispatch(v, c, c.ranges)
	l.Blocks = append(l.Blocks, body...)
	l.Start(done)
}

func (l *lowerer) caseLabel(n *cc.LabeledStatement) {
	c, block := l.cases, new(ir.Block)
	switch {
	case c == nil:
		l.fail(n, "%s is outside any switch", n.Token.Src())
	case n.Case == cc.LabeledStatementDefault && c.otherwise != nil:
		l.fail(n, "the switch has two defaults")
	case n.Case == cc.LabeledStatementDefault:
		c.otherwise = block
	default:
		key := func(e cc.ExpressionNode) uint64 {
			number, _ := l.convert(e, l.constant(e), c.typ).number()
			return c.bias(uint64(number))
		}
		if r := (caseRange{key(n.ConstantExpression), key(cmp.Or(n.ConstantExpression2, n.ConstantExpression)), block, n}); r.first <= r.last {
			c.ranges = append(c.ranges, r)
		}
	}
	l.Start(block)
}

// dispatch jumps to the case for a value: by a table if the cases are dense, by halving
// them if they are many, and otherwise by trying each.
func (l *lowerer) dispatch(v value, c *cases, ranges []caseRange) {
	const leastTable, maxSparseness, maxLinear = 5, 6, 4
	test := func(cond ir.Cond, x value, n uint64, yes, no *ir.Block) {
		cond, a, b := l.comparison(cond, x, l.integer(x.typ, int64(n)))
		l.Branch(cond, 0, a, b, yes, no)
	}
	// from returns how far the value is above a key, as an unsigned number.
	from := func(at cc.Node, key uint64) value {
		return l.binary(at, "-", l.convert(at, v, l.integerType(v.typ.Size(), false)), l.integer(v.typ, int64(c.bias(key))))
	}
	n, extent := len(ranges), uint64(math.MaxUint64)
	if n > 0 {
		extent = ranges[n-1].last - ranges[0].first
	}
	switch {
	case n >= leastTable && extent < maxSparseness*uint64(n):
		index, inRange := from(ranges[0].at, ranges[0].first), new(ir.Block)
		test(ir.GT, index, extent, c.otherwise, inRange)
		l.Start(inRange)
		l.jumpTable(index.low, c, ranges)
	case n > maxLinear:
		lower, upper := new(ir.Block), new(ir.Block)
		test(ir.LT, v, c.bias(ranges[n/2].first), lower, upper)
		l.Start(lower)
		l.dispatch(v, c, ranges[:n/2])
		l.Start(upper)
		l.dispatch(v, c, ranges[n/2:])
	default:
		for _, r := range ranges {
			next := new(ir.Block)
			if r.first == r.last {
				test(ir.EQ, v, c.bias(r.first), r.block, next)
			} else {
				test(ir.LE, from(r.at, r.first), r.last-r.first, r.block, next)
			}
			l.Start(next)
		}
		l.Jump(c.otherwise)
	}
}

func (l *lowerer) jumpTable(index ir.Value, c *cases, ranges []caseRange) {
	table, targets := l.anonymous(".Ltable", 0, 4), []*ir.Block{c.otherwise}
	add := func(to *ir.Block) {
		table.Data, table.Size = append(table.Data, ir.Datum{Offset: table.Size, Address: l.labelOf(to)}), table.Size+4
	}
	for _, r := range ranges {
		for uint64(len(table.Data)) < r.first-ranges[0].first {
			add(c.otherwise)
		}
		for range r.last - r.first + 1 {
			add(r.block)
		}
		targets = append(targets, r.block)
	}
	table.ReadOnly = true
	entry := l.Load(l.Op(ir.Add, ir.Address(&table.Symbol), l.Op(ir.Mul, index, ir.Word(4))), 4, false)
	l.End(ir.Instr{Op: ir.JumpIndirect, Args: []ir.Value{entry}}, targets...)
}
