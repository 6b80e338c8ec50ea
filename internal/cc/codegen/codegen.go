// Package codegen turns a unit of IR into text for the 88100 assembler.
//
// Each function is optimised, fitted to the machine's operands, given its registers and
// its frame, and then written out with its delay slots filled.
package codegen

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"aviion/internal/cc/ir"
)

// generator writes a unit.
type generator struct {
	bytes.Buffer
	unit     *ir.Unit
	optimise bool
	frames   map[*ir.Func]frame
	pos      ir.Pos
}

// Generate returns a unit's assembler text.
func Generate(unit *ir.Unit, optimise bool) ([]byte, error) {
	g := &generator{unit: unit, optimise: optimise, frames: map[*ir.Func]frame{}}
	if unit.Debug != nil {
		for i, file := range unit.Files {
			g.printf("\t.file\t%d %s\n", i+1, quote(file))
		}
		g.printf("\t.text\n%s:\n", textStart)
	}
	kept := g.needed()
	for _, global := range kept {
		if err := g.global(global); err != nil {
			return nil, err
		}
	}
	if unit.Debug != nil {
		g.debugSections(kept)
	}
	return g.Bytes(), nil
}

func (g *generator) printf(format string, args ...any) { fmt.Fprintf(g, format, args...) }

// needed optimises the functions, and returns the globals less the optional ones that
// nothing then refers to.
func (g *generator) needed() (kept []*ir.Global) {
	owner, reached := map[*ir.Symbol]*ir.Global{}, map[*ir.Global]bool{}
	var work []*ir.Global
	var asmText strings.Builder
	reach := func(global *ir.Global) {
		if global != nil && !reached[global] {
			reached[global], work = true, append(work, global)
		}
	}
	for _, global := range g.unit.Globals {
		owner[&global.Symbol] = global
		asmText.WriteString(global.Text + " ")
		if global.Func != nil {
			g.prepare(global.Func, owner, global, &asmText)
		}
	}
	named := map[string]bool{}
	for word := range strings.FieldsFuncSeq(asmText.String(), func(r rune) bool { return strings.ContainsRune(" \t\n,()+-;", r) }) {
		named[word] = true
	}
	for _, global := range g.unit.Globals {
		if !global.Optional || named[global.Name] {
			reach(global)
		}
	}
	for i := 0; i < len(work); i++ {
		reach(work[i].Alias)
		for _, d := range work[i].Data {
			reach(owner[d.Address.Sym])
		}
		if f := work[i].Func; f != nil {
			for in := range f.Instrs {
				for _, a := range in.Args {
					reach(owner[a.Sym])
				}
			}
		}
	}
	for _, global := range g.unit.Globals {
		if reached[global] {
			kept = append(kept, global)
		}
	}
	return kept
}

// prepare simplifies a function, and notes its labels and the text of its asm statements.
func (g *generator) prepare(f *ir.Func, owner map[*ir.Symbol]*ir.Global, global *ir.Global, asmText *strings.Builder) {
	if g.optimise {
		f.Optimise()
	} else {
		f.Tidy(false)
		f.RemoveDead()
	}
	for _, b := range f.Blocks {
		if b.Label != nil {
			owner[b.Label] = global
		}
	}
	for in := range f.Instrs {
		for i := 0; in.Asm != nil && i < len(in.Asm.Parts); i++ {
			asmText.WriteString(in.Asm.Parts[i].Text + " ")
		}
	}
}

func (g *generator) global(global *ir.Global) error {
	switch {
	case global.Linkage == ir.Weak:
		g.printf("\t.weak\t%s\n", global.Name)
	case global.Linkage == ir.External && global.Defined:
		g.printf("\t.globl\t%s\n", global.Name)
	}
	switch {
	case global.Text != "":
		g.printf("\t.text\n%s\n", global.Text)
	case global.Alias != nil:
		g.printf("\t.set\t%s,%s\n", global.Name, global.Alias.Name)
	case global.Func != nil:
		return g.function(global)
	case global.Linkage == ir.Common:
		g.printf("\t.comm\t%s,%d,%d\n", global.Name, max(global.Size, 1), global.Align)
	case global.Defined:
		g.data(global)
	}
	return nil
}

func (g *generator) begin(global *ir.Global, section, flags, kind string, align int64) {
	if global.Section != "" {
		g.printf("\t.section\t%s,%q\n", global.Section, flags)
	} else {
		g.printf("\t.section\t%s\n", section)
	}
	g.printf("\t.balign\t%d\n", align)
	if !strings.HasPrefix(global.Name, ".L") {
		g.printf("\t.type\t%s,@%s\n", global.Name, kind)
	}
	g.printf("%s:\n", global.Name)
}

func (g *generator) function(global *ir.Global) error {
	f := global.Func
	if g.unit.PIC {
		useGOT(f)
	}
	fit(f)
	if g.optimise {
		f.OptimiseFitted()
	}
	e := emitter{Func: f, global: global, optimise: g.optimise, debug: g.unit.Debug != nil, pic: g.unit.PIC}
	var err error
	if e.assigned, err = allocate(f, g.unit.Reserved); err == nil {
		e.frame, err = layOut(f, e.assigned, g.unit.Reserved)
	}
	if err != nil {
		return fmt.Errorf("%s:%d:%d: %w", g.unit.Files[f.Pos.File-1], f.Pos.Line, f.Pos.Column, err)
	}
	g.frames[f] = e.frame
	e.function()

	g.begin(global, ".text", "ax", "function", max(global.Align, 4))
	g.pos = ir.Pos{}
	g.locate(f.Pos)
	for _, l := range e.lines {
		g.locate(l.pos)
		if l.op != "" {
			g.WriteString("\t" + l.op + "\t")
		}
		g.WriteString(l.operands + "\n")
	}
	if e.debug {
		g.printf("%s:\n", ir.EndLabel(global.Name))
	}
	g.printf("\t.size\t%s,.-%[1]s\n", global.Name)
	return nil
}

func (g *generator) locate(pos ir.Pos) {
	if g.unit.Debug != nil && pos.File != 0 && pos != g.pos {
		g.printf("\t.loc\t%d %d %d\n", pos.File, pos.Line, pos.Column)
		g.pos = pos
	}
}

func (g *generator) data(global *ir.Global) {
	section, flags := ".data", "aw"
	if global.ReadOnly {
		section, flags = ".rodata", "a"
	} else if len(global.Data) == 0 {
		section = ".bss"
	}
	g.begin(global, section, flags, "object", cmp.Or(global.Align, 1))
	var at int64
	for _, d := range append(global.Data, ir.Datum{Offset: global.Size, Bytes: []byte{}}) {
		if d.Offset > at {
			g.printf("\t.zero\t%d\n", d.Offset-at)
		}
		at = d.Offset + int64(len(d.Bytes))
		if d.Bytes == nil {
			g.printf("\t.long\t%s\n", expression(d.Address))
			at += 4
		}
		for rest := d.Bytes; len(rest) > 0; rest = rest[min(len(rest), 64):] {
			g.printf("\t.ascii\t%s\n", quote(string(rest[:min(len(rest), 64)])))
		}
	}
	if !strings.HasPrefix(global.Name, ".L") {
		g.printf("\t.size\t%s,%d\n", global.Name, global.Size)
	}
}

// quote returns any bytes as an assembler's string.
func quote(text string) string {
	quoted := []byte{'"'}
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted = append(quoted, '\\', '0'+c>>6, '0'+c>>3&7, '0'+c&7)
		} else {
			quoted = append(quoted, c)
		}
	}
	return string(append(quoted, '"'))
}
