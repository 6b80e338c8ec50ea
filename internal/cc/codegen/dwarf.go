package codegen

import (
	"debug/dwarf"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"aviion/internal/cc/ir"
)

// The labels around a unit's text.
const textStart, textEnd = ".Ltext.start", ".Ltext.end"

// The parts of DWARF 2 that are used.
const (
	formAddress, formData4, formString, formBlock1    = 0x01, 0x06, 0x08, 0x0a
	formFlag, formSigned, formUnsigned, formReference = 0x0c, 0x0d, 0x0f, 0x13

	opAddress, opDeref, opPlus, opRegister0, opFrameBase = 0x03, 0x06, 0x23, 0x50, 0x91

	cfaAdvance4, cfaDefine, cfaDefineRegister, cfaDefineOffset, cfaSavedAt = 0x04, 0x0c, 0x0d, 0x0e, 0x80
)

// infoWriter writes .debug_info, and gathers the abbreviations that it needs.
type infoWriter struct {
	*generator
	abbreviations []string
	ids           map[*ir.Entry]int
	missing       map[string]bool // the globals that were left out
}

func (g *generator) debugSections(kept []*ir.Global) {
	w := infoWriter{generator: g, ids: map[*ir.Entry]int{}, missing: map[string]bool{}}
	for _, global := range g.unit.Globals {
		w.missing[global.Name] = true
	}
	for _, global := range kept {
		delete(w.missing, global.Name)
	}
	g.unit.Debug.Attrs = append(g.unit.Debug.Attrs,
		ir.Attr{Name: dwarf.AttrLowpc, Label: textStart}, ir.Attr{Name: dwarf.AttrHighpc, Label: textEnd}, ir.Attr{Name: dwarf.AttrStmtList, Label: ".Lline"})
	g.printf("\t.text\n%s:\n\t.section\t.debug_line,\"\"\n.Lline:\n", textEnd)
	g.printf("\t.section\t.debug_info,\"\"\n.Linfo:\n\t.long\t.Linfo.end-.Linfo-4\n\t.short\t2\n\t.long\t.Labbrev\n\t.byte\t4\n")
	w.entry(g.unit.Debug)
	g.printf(".Linfo.end:\n\t.section\t.debug_abbrev,\"\"\n.Labbrev:\n")
	for i, text := range w.abbreviations {
		g.printf("\t.uleb128\t%d\n\t.byte\t%s,0,0\n", i+1, text)
	}
	g.printf("\t.byte\t0\n")
	g.debugFrames(kept)
}

func (w *infoWriter) labelOf(e *ir.Entry) string {
	if w.ids[e] == 0 {
		w.ids[e] = len(w.ids) + 1
	}
	return fmt.Sprint(".Ldie", w.ids[e])
}

func (w *infoWriter) entry(e *ir.Entry) {
	if slices.ContainsFunc(e.Attrs, func(a ir.Attr) bool { return w.missing[a.Label] || a.Location != nil && w.missing[a.Location.Name] }) {
		return
	}
	abbreviation := fmt.Sprintf("%d,%d", e.Tag, min(len(e.Children), 1))
	var values strings.Builder
	for _, a := range e.Attrs {
		form, value := w.attribute(a)
		abbreviation += fmt.Sprintf(",%d,%d", a.Name, form)
		values.WriteString("\t" + value + "\n")
	}
	if !slices.Contains(w.abbreviations, abbreviation) {
		w.abbreviations = append(w.abbreviations, abbreviation)
	}
	w.printf("%s:\n\t.uleb128\t%d\n%s", w.labelOf(e), slices.Index(w.abbreviations, abbreviation)+1, &values)
	for _, child := range e.Children {
		w.entry(child)
	}
	if len(e.Children) > 0 {
		w.printf("\t.byte\t0\n")
	}
}

func (w *infoWriter) attribute(a ir.Attr) (form int, value string) {
	block := func(code ...byte) (int, string) {
		return formBlock1, ".ascii\t" + quote(string(append([]byte{byte(len(code))}, code...)))
	}
	switch {
	case a.Number != nil && *a.Number >= 0:
		return formUnsigned, fmt.Sprint(".uleb128\t", *a.Number)
	case a.Number != nil:
		return formSigned, fmt.Sprint(".sleb128\t", *a.Number)
	case a.Flag:
		return formFlag, ".byte\t1"
	case a.Entry != nil:
		return formReference, ".long\t" + w.labelOf(a.Entry) + "-.Linfo"
	case a.Name == dwarf.AttrStmtList:
		return formData4, ".long\t" + a.Label
	case a.Label != "":
		return formAddress, ".long\t" + a.Label
	case a.Member != nil:
		return block(binary.AppendUvarint([]byte{opPlus}, uint64(*a.Member))...)
	case a.FrameBase != nil:
		return block(opRegister0 + byte(w.frames[a.FrameBase].base))
	case a.Location.InFrame():
		code := appendSigned([]byte{opFrameBase}, a.Location.Offset)
		if a.Indirect {
			code = append(code, opDeref)
		}
		return block(code...)
	case a.Location != nil:
		return formBlock1, fmt.Sprintf(".byte\t5,%d\n\t.long\t%s", opAddress, a.Location.Name)
	default:
		return formString, ".asciz\t" + quote(a.Text)
	}
}

// appendSigned appends a signed LEB128 number.
func appendSigned(code []byte, n int64) []byte {
	for ; n < -64 || n >= 64; n >>= 7 {
		code = append(code, byte(n)|0x80)
	}
	return append(code, byte(n)&0x7f)
}

// debugFrames writes how to find each function's caller.
func (g *generator) debugFrames(globals []*ir.Global) {
	g.printf("\t.section\t.debug_frame,\"\"\n\t.balign\t4\n.Lcie:\n\t.long\t12,0xffffffff\n")
	// Version 1, no augmentation, factors of 1 for code and -4 for data, and the link register.
	g.printf("\t.byte\t1,0,1,0x7c,%d,%d,%d,0\n", ir.Link, cfaDefine, ir.StackPointer)
	for _, global := range globals {
		if global.Func == nil {
			continue
		}
		fr, name := g.frames[global.Func], global.Name
		g.printf("\t.long\t.Lfde.%s-.-4\n\t.long\t.Lcie,%[1]s,%s-%[1]s\n", name, ir.EndLabel(name))
		g.printf("\t.byte\t%d\n\t.long\t.Lframe.%s-%[2]s\n\t.byte\t%d\n\t.uleb128\t%d\n", cfaAdvance4, name, cfaDefineOffset, fr.size)
		g.printf("\t.byte\t%d\n\t.long\t.Lbody.%s-.Lframe.%[2]s\n\t.byte\t%d,%d\n", cfaAdvance4, name, cfaDefineRegister, fr.base)
		for _, s := range fr.saved {
			for i := range int64(s.size() / 4) {
				g.printf("\t.byte\t%d\n\t.uleb128\t%d\n", cfaSavedAt+int64(s.reg)+i, (fr.size-s.offset)/4-i)
			}
		}
		g.printf("\t.balign\t4\n.Lfde.%s:\n", name)
	}
}
