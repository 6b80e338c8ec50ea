package asm

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"aviion/internal/input"
	"aviion/object"
)

// Recover writes a source that assembles to an image's bytes, at the same
// addresses and with the same permissions and entry.
func Recover(w io.Writer, im *object.Image) error {
	out, symbols := bufio.NewWriter(w), im.Symbols()
	labels := usableLabels(symbols, im)
	fmt.Fprintf(out, "; %s: %v\n", input.Printable(im.Name), im.Format)
	if !slices.ContainsFunc(labels, func(s object.Symbol) bool { return s.Name == "_start" }) {
		fmt.Fprintf(out, "\tdef _start,%v\n", im.Entry)
	}
	var text []byte
	for i := range im.Segments {
		s, inTail := &im.Segments[i], false
		for it := range items(s, labels) {
			if it.address == s.Address || it.zeros > 0 && !inTail {
				inTail = it.zeros > 0
				beginSection(out, i, s.Permissions, it)
			}
			for _, label := range it.labels {
				declare(out, label)
			}
			if in, ok := it.instruction(s, symbols); ok && in.Canonical() {
				text = in.AppendText(text[:0], it.address, labels.Describe)
			} else {
				text = it.appendData(text[:0])
			}
			fmt.Fprintf(out, "\t%-31s ; %08x\n", text, uint32(it.address))
		}
	}
	return out.Flush()
}

// usableLabels keeps the symbols that can be labels, each under a name of its own.
func usableLabels(symbols object.Symbols, im *object.Image) (labels object.Symbols) {
	taken := map[string]bool{}
	for _, s := range symbols {
		if s.Kind == object.Absolute || !isName(s.Name) || im.SegmentAt(s.Address) == nil {
			continue
		}
		if taken[s.Name] || s.Name == "_start" && s.Address != im.Entry {
			s.Name = fmt.Sprintf("%s.%x", s.Name, uint32(s.Address))
		}
		if !taken[s.Name] {
			taken[s.Name], labels = true, append(labels, s)
		}
	}
	return labels
}

func beginSection(out io.Writer, segment int, p object.Permissions, first item) {
	name, kind := ".data", ""
	if first.zeros > 0 {
		name, kind = ".bss", ",@nobits"
	} else if p&object.Execute != 0 {
		name = ".text"
	}
	flags := "a" + strings.ReplaceAll(p.String()[1:], "-", "")
	fmt.Fprintf(out, "\n\tsection %s.%d,%q%s\n\torg %v\n", name, segment, flags, kind, first.address)
}

func declare(out io.Writer, s object.Symbol) {
	if s.Global {
		fmt.Fprintf(out, "\tglobal %s\n", s.Name)
	}
	if kind := [...]string{object.Variable: "object", object.Function: "function"}[s.Kind]; kind != "" {
		fmt.Fprintf(out, "\ttype %s,@%s\n\tsize %[1]s,%[3]d\n", s.Name, kind, s.Size)
	}
	fmt.Fprintf(out, "%s:\n", s.Name)
}
