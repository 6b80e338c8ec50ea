package debuginfo

import (
	"debug/dwarf"
	"path"
	"slices"

	"aviion/addr"
	"aviion/internal/input"
)

// Class is what a name stands for.
type Class uint8

// The classes.
const (
	Variable Class = iota
	Parameter
	Constant // an enumerator, or a variable that the compiler has replaced by its value
	Code     // a function
	TypeName
)

// Symbol is something that C declares.
type Symbol struct {
	Name     string
	Class    Class
	Type     *Type
	Declared Line
	Value    int64 // a Constant's value, or the address of Code
	// External says that it is defined elsewhere, so only the symbol table has its address.
	External bool
	// Exported says that it is not static.
	Exported bool

	node *node
	bias uint32
}

// Function is a function that has code.
type Function struct {
	Symbol
	// Its code is from Low up to High. Its prologue ends at Body.
	Low, Body, High addr.Logical
}

func (n *node) name() string {
	name, _ := attribute[string](n, dwarf.AttrName)
	return input.Printable(name)
}

func (m Module) symbol(n *node) Symbol {
	s := Symbol{Name: n.name(), External: !n.isDefinition(), node: n, bias: m.Bias}
	s.Exported, _ = attribute[bool](n, dwarf.AttrExternal)
	if files, i := n.unit.sourceFiles(), n.number(dwarf.AttrDeclFile); i > 0 && i < int64(len(files)) && files[i] != nil {
		s.Declared = Line{path.Clean(files[i].Name), int(n.number(dwarf.AttrDeclLine))}
	}
	switch value, constant := attribute[int64](n, dwarf.AttrConstValue); {
	case n.Tag == dwarf.TagEnumerator:
		s.Class, s.Type, s.Value = Constant, n.parent.asType(), value
	case constant:
		s.Class, s.Type, s.Value = Constant, n.typeOf(), value
	case n.Tag == dwarf.TagSubprogram:
		low, _ := n.extent()
		s.Class, s.Type, s.Value = Code, n.asType(), int64(m.placed(low))
	case n.Tag == dwarf.TagVariable:
		s.Class, s.Type = Variable, n.typeOf()
	case n.Tag == dwarf.TagFormalParameter:
		s.Class, s.Type = Parameter, n.typeOf()
	default:
		s.Class, s.Type = TypeName, n.asType()
	}
	return s
}

func (u *unit) functionAt(a uint32) *node {
	for _, n := range u.load().functions {
		if n.covers(a) {
			return n
		}
	}
	return nil
}

// FunctionAt returns the function that holds an instruction, or nil.
func (m Module) FunctionAt(a addr.Logical) *Function {
	u := m.unitAt(a)
	if u == nil {
		return nil
	}
	n := u.functionAt(m.linked(a))
	if n == nil {
		return nil
	}
	low, high := n.extent()
	f := &Function{m.symbol(n), m.placed(low), m.placed(low), m.placed(high)}
	// A compiler starts the function's second row where the prologue ends.
	next := u.rowAfter(low)
	noPrologue := next >= 2 && u.rows[next-2].address == low && u.rows[next-2].line.Number != 0
	if next < len(u.rows) && u.rows[next].address < high && !noPrologue {
		f.Body = m.placed(u.rows[next].address)
	}
	return f
}

// scopes returns the blocks around an instruction, innermost first. The last is the function.
func (m Module) scopes(pc addr.Logical) (all []*node) {
	u := m.unitAt(pc)
	if u == nil {
		return nil
	}
	var enter func(*node)
	enter = func(n *node) {
		for _, child := range n.children {
			if (child.Tag == dwarf.TagLexDwarfBlock || child.Tag == dwarf.TagInlinedSubroutine) && child.covers(m.linked(pc)) {
				enter(child)
			}
		}
		all = append(all, n)
	}
	if function := u.functionAt(m.linked(pc)); function != nil {
		enter(function)
	}
	return all
}

// Locals returns the variables and parameters in scope at an instruction, innermost first.
// The parameters of an inlined function count as variables.
func (m Module) Locals(pc addr.Logical) (all []Symbol) {
	for _, scope := range m.scopes(pc) {
		for _, n := range scope.children {
			if (n.Tag == dwarf.TagVariable || n.Tag == dwarf.TagFormalParameter) && n.isDefinition() && n.name() != "" {
				s := m.symbol(n)
				if s.Class == Parameter && scope.Tag != dwarf.TagSubprogram {
					s.Class = Variable
				}
				all = append(all, s)
			}
		}
	}
	return all
}

// Visible finds a name as the compiler would have at an instruction. A tag is written
// with its keyword, as "struct proc".
func (m Module) Visible(name string, pc addr.Logical) (Symbol, bool) {
	for _, scope := range m.scopes(pc) {
		for _, child := range scope.children {
			declared := child.declarations()
			if i := slices.IndexFunc(declared, func(n *node) bool {
				return n.Tag != dwarf.TagLabel && n.Tag != dwarf.TagInlinedSubroutine && n.key() == name
			}); i >= 0 {
				return m.symbol(declared[i]), true
			}
		}
	}
	if u := m.unitAt(pc); u != nil && u.load().names[name] != nil {
		return m.symbol(u.names[name]), true
	}
	return Symbol{}, false
}

// Global finds a name that any unit declares at file scope.
func (m Module) Global(name string) (Symbol, bool) {
	if n := m.File.define(name); n != nil {
		return m.symbol(n), true
	}
	return Symbol{}, false
}

// Statics returns the variables that are defined at file scope, in the unit of an instruction.
func (m Module) Statics(pc addr.Logical) (all []Symbol) {
	if u := m.unitAt(pc); u != nil {
		for _, n := range u.load().root.children {
			if n.Tag == dwarf.TagVariable && n.isDefinition() {
				all = append(all, m.symbol(n))
			}
		}
	}
	return all
}
