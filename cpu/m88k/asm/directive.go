package asm

import (
	"cmp"
	"debug/elf"
	"errors"
	"fmt"
	"strings"

	"aviion/internal/link"
)

// directive returns the handler of a directive, or nil. The dot is optional.
// For the few directives that Motorola and GNU define differently, it selects
// GNU's meaning.
func (a *assembler) directive(name string) func(operands string) error {
	bare, dotted := strings.CutPrefix(name, ".")
	switch bare {
	case "text", "data", "rodata", "bss", "init", "fini", "sbss":
		return func(operands string) error {
			if strings.HasSuffix(bare, "bss") && operands != "" {
				return a.reserve(operands, true)
			} else if operands != "" && operands != "0" {
				return errors.New("subsections are not supported: use .section")
			}
			return a.switchTo("."+bare, nil)
		}
	case "section":
		return a.section
	case "pushsection":
		return a.pushSection
	case "popsection":
		return a.popSection
	case "previous":
		return a.previousSection
	case "align":
		return a.align(dotted)
	case "balign":
		return a.align(false)
	case "p2align":
		return a.align(true)
	case "even":
		return func(string) error { return a.alignTo(2, nil, 1) }
	case "org":
		if dotted {
			return a.origin
		}
		return a.absoluteOrigin

	case "byte":
		return a.integers(link.Byte)
	case "half", "short", "hword", "2byte", "uahalf":
		return a.integers(link.Half)
	case "word", "long", "4byte", "uaword":
		return a.integers(link.Word)
	case "int":
		if dotted { // or else it is an instruction that lacks its suffix
			return a.integers(link.Word)
		}
	case "quad", "8byte":
		return a.quads
	case "uleb128":
		return a.leb128(appendUnsigned)
	case "sleb128":
		return a.leb128(appendSigned)
	case "float", "single":
		return a.floats(32)
	case "double":
		return a.floats(64)
	case "ascii":
		return a.strings("")
	case "asciz", "asciiz":
		return a.strings("\x00")
	case "string":
		if dotted {
			return a.strings("\x00")
		}
		return a.strings("")
	case "zero", "space", "skip":
		return a.space
	case "fill":
		return a.fillValues
	case "incbin":
		return a.includeBytes

	case "def", "equ", "set":
		return a.equate
	case "global", "globl":
		return a.mark(func(s *symbol) { s.Bind = max(s.Bind, elf.STB_GLOBAL) })
	case "weak":
		return a.mark(func(s *symbol) { s.Bind = elf.STB_WEAK })
	case "local":
		return a.mark(func(s *symbol) { s.Bind, s.local = elf.STB_LOCAL, true })
	case "comm", "lcomm":
		return func(operands string) error { return a.reserve(operands, bare == "lcomm") }
	case "type":
		return a.describe(a.setType)
	case "size":
		return a.describe(a.setSize)

	case "include":
		return a.include
	case "macro":
		return a.beginMacro
	case "rept":
		return a.beginRepeat
	case "irp", "irpc":
		return func(operands string) error { return a.beginEach(operands, bare == "irpc") }
	case "endm", "endr":
		return func(string) error { return fmt.Errorf("there is nothing for %s to end", name) }
	case "exitm":
		return a.exitMacro
	case "purgem":
		return func(operand string) error { delete(a.macros, strings.ToLower(operand)); return nil }
	case "error", "err":
		return func(text string) error { return errors.New(cmp.Or(strings.Trim(text, `"`), name)) }
	case "warning":
		return func(text string) error { a.warn(a.userLine(), strings.Trim(text, `"`)); return nil }
	case "end":
		return func(string) error { a.stopped = true; return nil }

	case "file":
		return a.sourceFile
	case "loc":
		return a.sourceLine
	case "ident", "version", "extern", "hidden", "protected", "internal", "ln", "sdef",
		"stabs", "stabn", "stabd", "title", "list", "nolist":
		return func(string) error { return nil } // they do not change what is loaded
	}
	return nil
}
