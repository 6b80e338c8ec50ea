package link

import (
	"cmp"
	"debug/elf"
	"path"
	"slices"

	"aviion/internal/dynamic"
)

// Interpreter is the one that DG/UX's programs name, and so do ours.
const Interpreter = "/usr/dglib/libc.so.1"

// readShared returns a unit that imports what a shared object defines.
func readShared(name string, data []byte) (Unit, error) {
	info, err := dynamic.Read(data)
	if err != nil {
		return Unit{}, err
	}
	u, names := Unit{Library: cmp.Or(info.Name, path.Base(name))}, map[uint32][]string{}
	for _, s := range info.Symbols {
		if !s.Defined || s.Local {
			continue
		}
		symbol := &Symbol{Name: s.Name, Definition: Imported, Value: s.Value, Size: s.Size, Type: elf.STT_OBJECT, Bind: elf.STB_GLOBAL, Place: Place{File: name}}
		if s.Function {
			symbol.Type = elf.STT_FUNC
		}
		u.Symbols, names[s.Value] = append(u.Symbols, symbol), append(names[s.Value], s.Name)
	}
	for _, s := range u.Symbols {
		s.aliases = names[s.Value]
	}
	return u, nil
}

// dynamicTables are the sections that need a program header.
type dynamicTables struct{ interpreter, dynamic *Section }

// tableWriter writes what the dynamic linker reads.
type tableWriter struct {
	*indirection
	names, symbols *table
	index          map[string]uint32 // in symbols
	order          []string
}

func (w *tableWriter) name(text string) uint32 {
	at := w.names.Size
	w.names.Data = append(append(w.names.Data, text...), 0)
	w.names.Size = uint32(len(w.names.Data))
	return at
}

// addSymbol adds a symbol to the table once, and returns its index.
func (w *tableWriter) addSymbol(s *Symbol) uint32 {
	if w.index[s.Name] != 0 {
		return w.index[s.Name]
	}
	const anySection = 1 // a dynamic linker asks only whether there is one
	value, section, kind := s, uint32(anySection), s.Type
	switch {
	case s.Definition == Absolute:
		section = uint32(elf.SHN_ABS)
	case s.Definition == Relative && kind == elf.STT_NOTYPE && !s.isData():
		kind = elf.STT_FUNC
	case s.Definition == Undefined && w.shared, s.Definition == Imported && !w.copies[s.Name]:
		value, section = nil, uint32(elf.SHN_UNDEF)
		if !w.shared {
			value = w.stubs[s.Name]
		}
	}
	w.symbols.words(w.name(s.Name))
	w.symbols.address(target{symbol: value})
	w.symbols.words(s.Size, uint32(elf.ST_INFO(s.Bind, kind))<<24|section)
	w.order = append(w.order, s.Name)
	w.index[s.Name] = uint32(len(w.order))
	return w.index[s.Name]
}

// addGlobals exports all that is defined. A program's common symbol takes the value that a library gives it.
func (w *tableWriter) addGlobals(units []*Unit, list []*Symbol) {
	for _, u := range units {
		for _, s := range u.Symbols {
			if own := w.byName[s.Name]; s.Definition == Imported && s.Type == elf.STT_OBJECT && own.Definition == Common && !w.shared {
				w.late = append(w.late, lateRelocation{target{symbol: own}, dynamic.Copy, target{symbol: own}})
			}
		}
	}
	for _, s := range list {
		if s.Definition > Imported || w.copies[s.Name] {
			w.addSymbol(s)
		}
	}
	if !w.shared { // the C library's sbrk starts from it
		w.addSymbol(&Symbol{Name: "_end", Bind: elf.STB_GLOBAL})
	}
}

func (w *tableWriter) relocations(name string, list []lateRelocation) *table {
	t := w.newTable(name, 0)
	for _, r := range list {
		t.address(r.at)
		if r.kind == dynamic.LoadBased {
			t.words(uint32(r.kind))
			t.address(r.to)
		} else {
			t.words(elf.R_INFO32(w.addSymbol(r.to.symbol), uint32(r.kind)), uint32(r.to.addend))
		}
	}
	return t
}

// hashTable is System V's: the counts, the first symbol of each bucket, and each symbol's next.
func (w *tableWriter) hashTable() *table {
	buckets, chain := make([]uint32, len(w.order)/2|1), make([]uint32, len(w.order)+1)
	for i, name := range w.order {
		var hash uint32
		for _, c := range []byte(name) {
			hash = hash<<4 + uint32(c)
			hash = (hash ^ hash>>24&0xf0) & 0x0fffffff
		}
		first := &buckets[hash%uint32(len(buckets))]
		chain[i+1], *first = *first, uint32(i+1)
	}
	t := w.newTable(".hash", 0)
	t.words(slices.Concat([]uint32{uint32(len(buckets)), uint32(len(chain))}, buckets, chain)...)
	return t
}

func (x *indirection) writeTables(units []*Unit, list []*Symbol, layout Layout) *dynamicTables {
	w := &tableWriter{indirection: x, names: x.newTable(".dynstr", 0), symbols: x.newTable(".dynsym", 0), index: map[string]uint32{}}
	w.name("")
	w.symbols.words(0, 0, 0, 0)
	w.addGlobals(units, list)
	late, jumps := w.relocations(".rela.dyn", x.late), w.relocations(".rela.plt", x.jumps)

	d := x.newTable(".dynamic", elf.SHF_WRITE)
	number := func(tag elf.DynTag, n uint32) { d.words(uint32(tag), n) }
	address := func(tag elf.DynTag, s *Symbol) {
		d.words(uint32(tag))
		d.address(target{symbol: s})
	}
	for _, u := range units {
		if u.Library != "" {
			number(elf.DT_NEEDED, w.name(u.Library))
		}
	}
	if layout.SharedName != "" {
		number(elf.DT_SONAME, w.name(layout.SharedName))
	}
	if layout.SearchPath != "" {
		number(elf.DT_RPATH, w.name(layout.SearchPath))
	}
	address(elf.DT_HASH, startOf(w.hashTable().Section))
	address(elf.DT_SYMTAB, startOf(w.symbols.Section))
	address(elf.DT_STRTAB, startOf(w.names.Section))
	address(elf.DT_RELA, startOf(late.Section))
	address(elf.DT_JMPREL, startOf(jumps.Section))
	d.words(uint32(elf.DT_SYMENT), elf.Sym32Size, uint32(elf.DT_STRSZ), w.names.Size, uint32(elf.DT_RELASZ), late.Size,
		uint32(elf.DT_RELAENT), 12, uint32(elf.DT_PLTRELSZ), jumps.Size, uint32(elf.DT_PLTREL), uint32(elf.DT_RELA))
	tables := &dynamicTables{dynamic: d.Section}
	if x.shared { // a program's own start-up code runs its constructors
		x.addHooks(d, elf.DT_INIT_ARRAY, elf.DT_INIT_ARRAYSZ, "__CTOR_LIST__", "__CTOR_END__")
		x.addHooks(d, elf.DT_FINI_ARRAY, elf.DT_FINI_ARRAYSZ, "__DTOR_LIST__", "__DTOR_END__")
	} else {
		tables.interpreter = x.newTable(".interp", 0).Section
		tables.interpreter.Data, tables.interpreter.Size = []byte(Interpreter+"\x00"), uint32(len(Interpreter)+1)
	}
	number(elf.DT_NULL, 0)
	return tables
}

func isTableBound(name string) bool {
	return slices.Contains([]string{"__CTOR_LIST__", "__CTOR_END__", "__DTOR_LIST__", "__DTOR_END__"}, name)
}

func (x *indirection) addHooks(d *table, arrayTag, sizeTag elf.DynTag, startName, endName string) {
	start, end := &Symbol{Name: startName, Bind: elf.STB_GLOBAL}, &Symbol{Name: endName, Bind: elf.STB_GLOBAL}
	x.made.Symbols = append(x.made.Symbols, start, end)
	d.words(uint32(arrayTag))
	d.address(target{symbol: start})
	d.words(uint32(sizeTag), 0)
	d.Relocations = append(d.Relocations, Relocation{Offset: d.Size - 4, Field: Word, Compute: distance(target{symbol: start}, target{symbol: end})})
}
