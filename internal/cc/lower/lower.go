// Package lower turns the syntax tree of modernc.org/cc into IR. It takes declared types
// and the layout of initialisers from that front end, and works out conversions and
// constants itself.
package lower

import (
	"errors"
	"fmt"
	"slices"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// Options adjust the lowering.
type Options struct {
	// Optimise keeps variables in registers, and lets unused static definitions go.
	Optimise   bool
	Debug      bool
	Convention Convention
	// Name and Directory describe the unit in the debugging information.
	Name, Directory string
	Warn            func(line string)
}

// lowerer holds the state of one unit.
type lowerer struct {
	Options
	*function // that is being lowered

	ast      *cc.AST
	unit     *ir.Unit
	globals  map[string]*global
	objects  map[*cc.Declarator]lvalue // the variables with no linkage
	strings  map[string]*ir.Global
	files    map[string]int32
	debug    *debugInfo
	serial   int
	problems []error
}

// maxErrors is how many are reported for one unit.
const maxErrors = 25

// Unit lowers a translation unit. Each line of an error is "file:line:column: cause".
func Unit(ast *cc.AST, o Options) (*ir.Unit, error) {
	l := &lowerer{
		Options: o, ast: ast, unit: new(ir.Unit), globals: map[string]*global{}, objects: map[*cc.Declarator]lvalue{},
		strings: map[string]*ir.Global{}, files: map[string]int32{},
	}
	if o.Debug {
		l.debug = newDebugInfo(l)
	}
	for list := ast.TranslationUnit; list != nil && len(l.problems) < maxErrors; list = list.TranslationUnit {
		l.guarded(list.ExternalDeclaration, func() { l.external(list.ExternalDeclaration) })
	}
	l.finishGlobals()
	return l.unit, errors.Join(l.problems...)
}

// failure ends the lowering of one external declaration.
type failure struct{ error }

func (*lowerer) fail(at cc.Node, format string, args ...any) {
	panic(failure{fmt.Errorf("%v: %s", at.Position(), fmt.Sprintf(format, args...))})
}

func (l *lowerer) warn(at cc.Node, text string) {
	if l.Warn != nil {
		l.Warn(fmt.Sprintf("%v: warning: %s", at.Position(), text))
	}
}

// guarded lowers one external declaration, and records its failure.
func (l *lowerer) guarded(n cc.Node, do func()) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case failure:
			l.problems = append(l.problems, r.error)
		default:
			// The front end lets through some invalid programs, whose trees lack a type or a part.
			l.problems = append(l.problems, fmt.Errorf("%v: this declaration cannot be compiled (%v)", n.Position(), r))
		}
	}()
	l.function = newFunction()
	l.static = true
	do()
}

func (l *lowerer) external(n *cc.ExternalDeclaration) {
	switch n.Case {
	case cc.ExternalDeclarationFuncDef:
		l.define(n.FunctionDefinition)
	case cc.ExternalDeclarationDecl:
		l.declaration(n.Declaration)
	case cc.ExternalDeclarationAsmStmt:
		l.unit.Globals = append(l.unit.Globals, &ir.Global{Text: l.asmText(n.AsmStatement.Asm) + " "})
	}
}

func (l *lowerer) position(n cc.Node) ir.Pos {
	p := n.Position()
	if l.files[p.Filename] == 0 {
		l.unit.Files = append(l.unit.Files, p.Filename)
		l.files[p.Filename] = int32(len(l.unit.Files))
	}
	return ir.Pos{File: l.files[p.Filename], Line: int32(p.Line), Column: int32(p.Column)}
}

// at says where the next instructions come from.
func (l *lowerer) at(n cc.Node) {
	if l.Debug && n.Position().Line > 0 {
		l.Pos = l.position(n)
	}
}

// unique returns a name that no other symbol has.
func (l *lowerer) unique(prefix string) string {
	l.serial++
	return fmt.Sprint(prefix, ".", l.serial)
}

// anonymous returns a new datum that only this unit sees.
func (l *lowerer) anonymous(prefix string, size, align int64) *ir.Global {
	g := &ir.Global{Symbol: ir.Symbol{Name: l.unique(prefix), Size: size, Align: align}, Defined: true, Optional: true}
	l.unit.Globals = append(l.unit.Globals, g)
	return g
}

// stringLiteral returns the address of some constant bytes.
func (l *lowerer) stringLiteral(data []byte, align int64) ir.Value {
	g := l.strings[string(data)]
	if g == nil {
		g = l.anonymous(".Lstring", int64(len(data)), align)
		g.ReadOnly, g.Data, l.strings[string(data)] = true, []ir.Datum{{Bytes: slices.Clone(data)}}, g
	}
	g.Align = max(g.Align, align)
	return ir.Address(&g.Symbol)
}
