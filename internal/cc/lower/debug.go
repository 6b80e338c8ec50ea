package lower

import (
	"debug/dwarf"
	"slices"

	"modernc.org/cc/v4"

	"aviion/internal/cc/ir"
)

// debugInfo builds the tree of DWARF entries. Its methods do nothing if it is nil.
type debugInfo struct {
	l     *lowerer
	root  *ir.Entry
	scope *ir.Entry
	// types has an entry for each type. A structure is known by its first member, as
	// the front end makes a copy of a type for each set of qualifiers.
	types   map[cc.Type]*ir.Entry
	records map[*cc.Field]*ir.Entry
	named   map[string]*ir.Entry // the basic types
	aliases map[*cc.Declarator]*ir.Entry
}

func text(name dwarf.Attr, s string) ir.Attr  { return ir.Attr{Name: name, Text: s} }
func number(name dwarf.Attr, n int64) ir.Attr { return ir.Attr{Name: name, Number: &n} }

func newDebugInfo(l *lowerer) *debugInfo {
	const c99 = 0xc
	l.unit.Debug = &ir.Entry{Tag: dwarf.TagCompileUnit, Attrs: []ir.Attr{
		text(dwarf.AttrProducer, "aviion cc"), number(dwarf.AttrLanguage, c99), text(dwarf.AttrName, l.Name), text(dwarf.AttrCompDir, l.Directory),
	}}
	l.unit.Files, l.files[l.Name] = []string{l.Name}, 1
	return &debugInfo{
		l: l, root: l.unit.Debug, scope: l.unit.Debug, types: map[cc.Type]*ir.Entry{}, records: map[*cc.Field]*ir.Entry{},
		named: map[string]*ir.Entry{}, aliases: map[*cc.Declarator]*ir.Entry{},
	}
}

// declared returns the attributes of anything that has a name, a place and a type.
func (di *debugInfo) declared(d *cc.Declarator, t cc.Type) []ir.Attr {
	pos := di.l.position(d)
	return di.typed(t, text(dwarf.AttrName, d.Name()), number(dwarf.AttrDeclFile, int64(pos.File)), number(dwarf.AttrDeclLine, int64(pos.Line)))
}

// typed adds a type to some attributes, unless it is void.
func (di *debugInfo) typed(t cc.Type, attrs ...ir.Attr) []ir.Attr {
	if t.Kind() == cc.Void {
		return attrs
	}
	return append(attrs, ir.Attr{Name: dwarf.AttrType, Entry: di.typeOf(t)})
}

func external(g *ir.Global, attrs []ir.Attr) []ir.Attr {
	if g.Linkage == ir.Local {
		return attrs
	}
	return append(attrs, ir.Attr{Name: dwarf.AttrExternal, Flag: true})
}

func (di *debugInfo) function(g *global, d *cc.Declarator, f *ir.Func) {
	if di == nil {
		return
	}
	// This definition may replace an "extern inline" one.
	if g.Func != nil {
		di.root.Children = slices.DeleteFunc(di.root.Children, func(e *ir.Entry) bool {
			return slices.ContainsFunc(e.Attrs, func(a ir.Attr) bool { return a.FrameBase == g.Func })
		})
	}
	attrs := append(di.declared(d, d.Type().(*cc.FunctionType).Result()),
		ir.Attr{Name: dwarf.AttrLowpc, Label: g.Name}, ir.Attr{Name: dwarf.AttrHighpc, Label: ir.EndLabel(g.Name)}, ir.Attr{Name: dwarf.AttrFrameBase, FrameBase: f})
	di.scope = di.root.Add(dwarf.TagSubprogram, external(&g.Global, attrs)...)
}

// enterBlock starts a scope, and returns what ends it. Optimised code moves about, so
// there a function's variables are all in one scope.
func (di *debugInfo) enterBlock() (leave func()) {
	if di == nil || di.l.Optimise {
		return func() {}
	}
	l, outer, start := di.l, di.scope, new(ir.Block)
	l.Start(start)
	block := &ir.Entry{Tag: dwarf.TagLexDwarfBlock}
	di.scope = block
	return func() {
		di.scope = outer
		if !slices.ContainsFunc(block.Children, func(e *ir.Entry) bool { return e.Tag == dwarf.TagVariable }) {
			outer.Children = append(outer.Children, block.Children...)
			return
		}
		end := new(ir.Block)
		l.Start(end)
		start.Marks, end.Marks = []string{l.unique(".Lscope")}, []string{l.unique(".Lscope")}
		block.Attrs = []ir.Attr{{Name: dwarf.AttrLowpc, Label: start.Marks[0]}, {Name: dwarf.AttrHighpc, Label: end.Marks[0]}}
		outer.Children = append(outer.Children, block)
	}
}

// variable describes an automatic variable. One in registers has no location.
func (di *debugInfo) variable(d *cc.Declarator, object lvalue, parameter bool) {
	if di == nil {
		return
	}
	tag, attrs := dwarf.TagVariable, di.declared(d, object.typ)
	if parameter {
		tag = dwarf.TagFormalParameter
	}
	if isVariable(object.typ) && !di.l.Optimise {
		pointer := di.l.NewSlot(4, 4)
		di.l.Store(ir.Address(pointer), 4, object.address)
		attrs = append(attrs, ir.Attr{Name: dwarf.AttrLocation, Location: pointer, Indirect: true})
	} else if object.address.Sym != nil {
		attrs = append(attrs, ir.Attr{Name: dwarf.AttrLocation, Location: object.address.Sym})
	}
	di.scope.Add(tag, attrs...)
}

func (di *debugInfo) staticVariable(d *cc.Declarator, g *ir.Global) {
	if di == nil || d.Name() == "__func__" {
		return
	}
	scope := di.scope
	if d.Linkage() != cc.None {
		scope = di.root
	}
	scope.Add(dwarf.TagVariable, external(g, append(di.declared(d, d.Type()), ir.Attr{Name: dwarf.AttrLocation, Location: &g.Symbol}))...)
}

// typeOf returns the entry of a type. Each is made before its parts, as they may refer to it.
func (di *debugInfo) typeOf(t cc.Type) *ir.Entry {
	d := t.Typedef()
	if d == nil || d.Type().Kind() != t.Kind() || d.Type().Size() != t.Size() {
		return di.underlying(t)
	}
	if di.aliases[d] == nil {
		e := di.root.Add(dwarf.TagTypedef, text(dwarf.AttrName, d.Name()))
		di.aliases[d] = e
		e.Attrs = append(e.Attrs, ir.Attr{Name: dwarf.AttrType, Entry: di.underlying(t)})
	}
	return di.aliases[d]
}

func (di *debugInfo) underlying(t cc.Type) *ir.Entry {
	if e := di.types[t]; e != nil {
		return e
	}
	add := func(tag dwarf.Tag) *ir.Entry {
		di.types[t] = di.root.Add(tag)
		return di.types[t]
	}
	var e *ir.Entry
	switch t := t.(type) {
	case record:
		return di.record(t)
	case *cc.PointerType:
		e = add(dwarf.TagPointerType)
		e.Attrs = di.typed(t.Elem(), number(dwarf.AttrByteSize, 4))
	case *cc.ArrayType:
		e = add(dwarf.TagArrayType)
		e.Attrs = di.typed(t.Elem())
		if bounds := e.Add(dwarf.TagSubrangeType); t.Len() > 0 {
			bounds.Attrs = []ir.Attr{number(dwarf.AttrUpperBound, t.Len()-1)}
		}
	case *cc.FunctionType:
		e = add(dwarf.TagSubroutineType)
		e.Attrs = di.typed(t.Result())
		parameters, _ := parametersOf(t)
		for _, p := range parameters {
			e.Add(dwarf.TagFormalParameter, di.typed(p.Type().Decay())...)
		}
	case *cc.EnumType:
		e = add(dwarf.TagEnumerationType)
		e.Attrs = tagged(t.Tag(), number(dwarf.AttrByteSize, max(t.Size(), 4)))
		for _, c := range t.Enumerators() {
			n, _ := di.l.literal(c, c.Value(), di.l.ast.LongLong).number()
			e.Add(dwarf.TagEnumerator, text(dwarf.AttrName, c.Token.SrcStr()), number(dwarf.AttrConstValue, n))
		}
	default:
		return di.basic(t)
	}
	return e
}

func tagged(tag cc.Token, attrs ...ir.Attr) []ir.Attr {
	if tag.Ch == 0 {
		return attrs
	}
	return append(attrs, text(dwarf.AttrName, tag.SrcStr()))
}

func (di *debugInfo) record(t record) *ir.Entry {
	tag := dwarf.TagStructType
	if t.Kind() == cc.Union {
		tag = dwarf.TagUnionType
	}
	if t.IsIncomplete() || t.NumFields() == 0 {
		di.types[t] = di.root.Add(tag, tagged(t.Tag(), ir.Attr{Name: dwarf.AttrDeclaration, Flag: true})...)
		return di.types[t]
	}
	first := t.FieldByIndex(0)
	if di.records[first] != nil {
		return di.records[first]
	}
	e := di.root.Add(tag, tagged(t.Tag(), number(dwarf.AttrByteSize, t.Size()))...)
	di.records[first] = e
	for i := range t.NumFields() {
		f := t.FieldByIndex(i)
		attrs := di.typed(f.Type(), ir.Attr{Name: dwarf.AttrDataMemberLoc, Member: new(f.Offset())})
		if f.IsBitfield() {
			attrs = append(attrs, number(dwarf.AttrByteSize, f.AccessBytes()), number(dwarf.AttrBitSize, f.ValueBits()), number(dwarf.AttrBitOffset, firstBit(f)))
		}
		if f.Name() != "" {
			e.Add(dwarf.TagMember, append(attrs, text(dwarf.AttrName, f.Name()))...)
		} else if !f.IsBitfield() {
			e.Add(dwarf.TagMember, attrs...)
		}
	}
	return e
}

func (di *debugInfo) basic(t cc.Type) *ir.Entry {
	const boolean, float, signed, signedChar, unsigned, unsignedChar = 2, 4, 5, 6, 7, 8
	name, encoding := t.Kind().String(), int64(unsigned)
	switch {
	case t.Kind() == cc.Bool:
		encoding = boolean
	case isFloat(t):
		encoding = float
	case t.Size() == 1 && isSigned(t):
		encoding = signedChar
	case t.Size() == 1:
		encoding = unsignedChar
	case isSigned(t):
		encoding = signed
	}
	if di.named[name] == nil {
		di.named[name] = di.root.Add(dwarf.TagBaseType, text(dwarf.AttrName, name), number(dwarf.AttrByteSize, t.Size()), number(dwarf.AttrEncoding, encoding))
	}
	return di.named[name]
}
