package lower

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// global is a name that has linkage.
type global struct {
	ir.Global
	// typ is the most complete type that an object has been given.
	typ       cc.Type
	tentative *cc.Declarator
	// register is the machine's register that holds a global register variable, or 0.
	register ir.Reg

	prototyped bool
	oldStyle   bool     // it is defined in K&R's style with no prototype, so its arguments are promoted
	inlineOnly bool     // its definition is "extern inline", so another may replace it
	listedIn   []string // the sections of constructors and destructors that hold its address
	used       bool     // it is kept even if nothing refers to it
	plain      bool     // it has been declared without "inline"
}

// global returns the symbol of a name, which is external unless it is declared otherwise.
func (l *lowerer) global(name string) *global {
	name = strings.TrimPrefix(name, "__builtin_")
	if l.globals[name] == nil {
		l.globals[name] = &global{Global: ir.Global{Symbol: ir.Symbol{Name: name}, Linkage: ir.External, Optional: true}}
		l.unit.Globals = append(l.unit.Globals, &l.globals[name].Global)
	}
	return l.globals[name]
}

// attributeText returns the string argument of an attribute.
func attributeText(a *cc.Attributes, name string) string {
	for _, v := range slices.Concat(a.AttrValue(name), a.AttrValue("__"+name+"__")) {
		if text, ok := v.(cc.StringValue); ok {
			return strings.TrimSuffix(string(text), "\x00")
		}
	}
	return ""
}

func hasAttribute(a *cc.Attributes, name string) bool {
	return a.IsAttrSet(name) || a.IsAttrSet("__"+name+"__")
}

func attributesOf(d *cc.Declarator) *cc.Attributes {
	return cmp.Or(d.Type().Attributes(), new(cc.Attributes))
}

func declaredAlign(d *cc.Declarator) int64 { return max(attributesOf(d).Aligned(), int64(d.Alignas())) }

// declare records a declaration of a name that has linkage.
func (l *lowerer) declare(d *cc.Declarator, label *cc.Asm) *global {
	g, t := l.global(d.Name()), d.Type()
	if g.typ != nil && (g.typ.Kind() == cc.Function) != (t.Kind() == cc.Function) {
		l.fail(d, "%s was declared before as %s", d.Name(), g.typ)
	}
	if g.typ == nil || !t.IsIncomplete() {
		g.typ = t
	}
	if f, ok := t.(*cc.FunctionType); ok {
		_, hasParameters := parametersOf(f)
		list := parameterList(d)
		g.prototyped = g.prototyped || hasParameters && (list == nil || list.Case == cc.DirectDeclaratorFuncParam)
		g.plain = g.plain || !d.IsInline() && d.LexicalScope().Parent == nil
	}
	if d.IsStatic() {
		g.Linkage = ir.Local
	}
	if label != nil && d.IsRegister() {
		g.register = l.registerNamed(label, t)
		if g.register < 14 || g.register > 29 && g.register != ir.StackPointer {
			l.fail(d, "a global register variable must be in one of r14 to r29")
		}
		l.unit.Reserved = append(l.unit.Reserved, g.register)
	} else if label != nil {
		g.Name = l.asmText(label)
	}
	l.applyAttributes(g, d)
	return g
}

func (l *lowerer) applyAttributes(g *global, d *cc.Declarator) {
	a := attributesOf(d)
	g.Align = max(g.Align, declaredAlign(d))
	if a.Weak() {
		g.Linkage = ir.Weak
	}
	if section := attributeText(a, "section"); section != "" {
		g.Section = section
	}
	if a.Alias() != "" {
		g.Alias, g.Defined, g.Optional = &l.global(a.Alias()).Global, true, g.Linkage == ir.Local
	}
	for attribute, section := range map[string]string{"constructor": ".ctors", "destructor": ".dtors"} {
		if hasAttribute(a, attribute) && !slices.Contains(g.listedIn, section) {
			g.listedIn = append(g.listedIn, section)
		}
	}
	g.used = g.used || hasAttribute(a, "used")
}

// defineFunction settles the linkage of a function's definition.
func (l *lowerer) defineFunction(g *global, d *cc.Declarator) {
	if g.inlineOnly {
		g.Linkage = ir.External
	}
	g.Defined, g.oldStyle, g.inlineOnly = true, !g.prototyped, d.IsInline() && d.IsExtern()
	switch {
	case g.inlineOnly: // nothing is inlined, so each unit calls its own copy
		g.Linkage = ir.Local
	case d.IsInline() && !g.plain && g.Linkage == ir.External: // which suits both C99's meaning and GNU's
		g.Linkage = ir.Weak
	}
	g.Optional = g.Linkage == ir.Local && (l.Optimise || d.IsInline())
}

// finishGlobals turns tentative definitions into real ones, and lists the constructors.
func (l *lowerer) finishGlobals() {
	for _, name := range slices.Sorted(maps.Keys(l.globals)) {
		g := l.globals[name]
		g.Optional = g.Optional && !g.used
		for _, section := range slices.Sorted(slices.Values(g.listedIn)) {
			entry := l.anonymous(".Lentry", 4, 4)
			entry.Section, entry.Optional, entry.Data = section, false, []ir.Datum{{Address: ir.Address(&g.Symbol)}}
		}
		if g.tentative == nil || g.Defined {
			continue
		}
		l.guarded(g.tentative, func() {
			// An array of unknown size has one element.
			t := g.typ
			if a, ok := t.(*cc.ArrayType); ok && a.Len() < 0 {
				t = a.Elem()
			}
			l.defineObject(&g.Global, g.tentative, t, nil)
			if g.Linkage == ir.External && g.Section == "" {
				g.Linkage = ir.Common
			}
		})
	}
}

// defineObject defines an object that has static storage.
func (l *lowerer) defineObject(g *ir.Global, d *cc.Declarator, t cc.Type, init *cc.Initializer) {
	g.Defined, g.Optional = true, g.Linkage == ir.Local && (l.Optimise || d.Name() == "__func__")
	g.Size, g.Align, g.ReadOnly = l.fixedSize(d, t), max(g.Align, alignOf(t)), init != nil && isConst(d) && !isVolatile(d)
	if init != nil {
		l.initialiseStatic(g, leavesOf(init, nil))
	}
	l.debug.staticVariable(d, g)
}

func (l *lowerer) declaration(n *cc.Declaration) {
	if n.Case == cc.DeclarationAuto {
		l.declarator(n.Declarator, nil, n.Initializer)
	}
	for list := n.InitDeclaratorList; list != nil; list = list.InitDeclaratorList {
		l.declarator(list.InitDeclarator.Declarator, list.InitDeclarator.Asm, list.InitDeclarator.Initializer)
	}
}

func (l *lowerer) declarator(d *cc.Declarator, label *cc.Asm, init *cc.Initializer) {
	t := d.Type()
	switch {
	case d.IsThreadLocal() || d.IsAtomic():
		l.fail(d, "threads and atomic objects are not supported")
	case hasAttribute(attributesOf(d), "mode") || hasAttribute(attributesOf(d), "cleanup"):
		l.fail(d, "the attributes mode and cleanup are not supported")
	case !l.static:
		l.fixLengths(t)
	}
	switch {
	case d.IsTypename():
	case d.Linkage() != cc.None && strings.HasPrefix(d.Name(), "__builtin_"): // the program may use the plain name otherwise
	case d.Linkage() != cc.None:
		l.linked(d, label, init)
	case d.IsStatic():
		g := l.anonymous(d.Name(), 0, declaredAlign(d))
		l.objects[d] = inMemory(t, ir.Address(&g.Symbol), 0)
		l.defineObject(g, d, t, init)
	case isVariable(t):
		l.at(d)
		l.variableArray(d)
	default:
		object := l.automatic(d, t)
		if label != nil {
			object.machine = l.registerNamed(label, t)
		}
		l.objects[d] = object
		l.debug.variable(d, object, false)
		if init != nil {
			l.at(d)
			l.initialise(d, object, leavesOf(init, nil), init.Case == cc.InitializerExpr)
		}
	}
}

func (l *lowerer) linked(d *cc.Declarator, label *cc.Asm, init *cc.Initializer) {
	switch g := l.declare(d, label); {
	case d.Type().Kind() == cc.Function || g.register != ir.None:
	case init != nil && g.Defined:
		l.fail(d, "%s is defined twice", d.Name())
	case init != nil:
		l.defineObject(&g.Global, d, g.typ, init)
	case !d.IsExtern():
		g.tentative = d
	}
}

// automatic returns a local variable, in registers if nothing can tell.
func (l *lowerer) automatic(d *cc.Declarator, t cc.Type) lvalue {
	if l.classOf(d, t) == void {
		l.fail(d, "the variable %s cannot be void", d.Name())
	}
	if l.Optimise && l.classOf(d, t) != aggregate && !d.AddressTaken() && !isVolatile(d) {
		return l.newVariable(t)
	}
	return l.newSlot(d, t, declaredAlign(d))
}

// variableArray allocates a variable length array. It first frees those that have gone
// out of scope, so leaving a scope needs no code, however it is left.
func (l *lowerer) variableArray(d *cc.Declarator) {
	size := l.sizeOf(d, d.Type())
	l.Move(ir.StackPointer, ir.In(l.stackTop), false)
	l.stackTop = l.NewReg(false)
	l.objects[d] = inMemory(d.Type(), l.alloca(size), 0)
	l.debug.variable(d, l.objects[d], false)
}

// variable returns the object or function that a name refers to.
func (l *lowerer) variable(at cc.Node, d *cc.Declarator) lvalue {
	if object, ok := l.objects[d]; ok {
		return object
	}
	t := d.Type()
	if d.Linkage() == cc.None && !d.IsSynthetic() {
		l.fail(at, "%s cannot be used here", d.Name())
	}
	g := l.global(d.Name())
	if g.register != ir.None {
		return lvalue{typ: t, low: g.register}
	}
	if g.typ != nil && t.Kind() != cc.Function && t.IsIncomplete() {
		t = g.typ
	}
	return inMemory(t, ir.Address(&g.Symbol), 0)
}
