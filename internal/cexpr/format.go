package cexpr

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"aviion/internal/debuginfo"
)

const (
	// DefaultElements is how much of an array or a string is printed, unless a Style says otherwise.
	DefaultElements = 200
	// minRepeats is the shortest run of equal elements that is printed as one.
	minRepeats = 10
	// These two stop the printing of a structure that, in damaged debug information, holds itself.
	maxNesting, maxText = 20, 1 << 20
)

// Style says how to print a value.
type Style struct {
	// Letter is a format of gdb's: x, z, d, u, o, t, c, a, f or s. 0 prints each type its own way.
	Letter byte
	// Elements limits arrays and strings. 0 means DefaultElements.
	Elements int
	// Pretty puts each member of a structure on its own line.
	Pretty bool
	// Brief prints "..." for a structure or an array, as a backtrace does.
	Brief bool
	// Typed puts a pointer's type before it, as print does.
	Typed bool
}

// Format returns a value as gdb prints it. The text is safe to print.
func (s Style) Format(v Value) string {
	p := printer{Style: s}
	p.Elements = cmp.Or(s.Elements, DefaultElements)
	if t := v.Type.Underlying(); s.Typed && s.Letter == 0 && v.Err == nil && t.Kind == debuginfo.Pointer && !isCharacter(t.Elem) {
		fmt.Fprintf(&p, "(%v) ", v.Type)
	}
	p.value(v, 0)
	return p.String()
}

type printer struct {
	Style
	strings.Builder
}

func isCharacter(t *Type) bool {
	t = t.Underlying()
	return t.Kind == debuginfo.Integer && t.Size == 1
}

func (p *printer) value(v Value, depth int) {
	t := v.Type.Underlying()
	var err error
	switch {
	case v.Err != nil:
		err = v.Err
	case t.Kind == debuginfo.Void:
		p.WriteString("void")
	case t.Kind == debuginfo.Func && p.Letter == 0:
		fmt.Fprintf(p, "{%v} %s", v.Type, label(v.Memory, v.Address))
	case t.Kind == debuginfo.Func, t.Kind == debuginfo.Array && t.Length == 0:
		err = p.scalar(v.decay())
	case v.isScalar():
		err = p.scalar(v)
	case p.Brief || depth > maxNesting || p.Len() > maxText:
		p.WriteString("...")
	case t.Kind == debuginfo.Array:
		err = p.array(v, t, depth)
	case t.Incomplete():
		p.WriteString("<incomplete type>")
	default:
		p.record(v, t, depth)
	}
	if errors.Is(err, debuginfo.ErrOptimisedOut) {
		p.WriteString("<optimized out>") // as gdb spells it, for the tools that look for it
	} else if err != nil {
		fmt.Fprintf(p, "<error: %v>", err)
	}
}

func label(m Memory, address uint32) string {
	if m != nil && address != 0 {
		if symbol := m.Describe(address); symbol != "" {
			return fmt.Sprintf("%#x <%s>", address, symbol)
		}
	}
	return fmt.Sprintf("%#x", address)
}

func (p *printer) scalar(v Value) error {
	v, err := v.Load()
	if err != nil {
		return err
	}
	n, err := v.Int()
	t := v.Type.Underlying()
	switch {
	case err != nil:
		return err
	case t.Kind == debuginfo.Float && (p.Letter == 0 || p.Letter == 'f' || p.Letter == 's'):
		x, _ := v.Float()
		p.WriteString(formatFloat(x, t.Size))
	case p.Letter != 0 && p.Letter != 's':
		p.WriteString(formatAs(p.Letter, v, n))
	case t.Kind == debuginfo.Pointer:
		p.pointer(v, uint32(n))
	case t.Kind == debuginfo.Enum:
		p.WriteString(enumerator(t, n))
	case t.Kind == debuginfo.Boolean && uint64(n) <= 1:
		p.WriteString(strconv.FormatBool(n == 1))
	case isCharacter(t):
		p.WriteString(formatAs('c', v, n))
	default:
		p.WriteString(formatAs('f', v, n))
	}
	return nil
}

// formatFloat prints as many digits as gdb does.
func formatFloat(x float64, size uint32) string {
	switch {
	case math.IsInf(x, 0) || math.IsNaN(x):
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(x), "+"))
	case size == 4:
		return strconv.FormatFloat(x, 'g', 9, 64)
	default:
		return strconv.FormatFloat(x, 'g', 17, 64)
	}
}

// formatAs prints a scalar, whose value is n, in a format.
func formatAs(letter byte, v Value, n int64) string {
	spare := 64 - 8*len(v.Data)
	bits := uint64(n) << spare >> spare
	switch letter {
	case 'x':
		return fmt.Sprintf("%#x", bits)
	case 'z':
		return fmt.Sprintf("0x%0*x", 2*len(v.Data), bits)
	case 'o':
		return fmt.Sprintf("%#o", bits)
	case 't':
		return fmt.Sprintf("%b", bits)
	case 'a':
		return label(v.Memory, uint32(n))
	case 'd':
		return fmt.Sprint(n << spare >> spare)
	case 'c':
		if !isCharacter(v.Type) {
			n = int64(int8(n))
		}
		return fmt.Sprintf("%d %s", n, quote([]byte{byte(n)}, '\''))
	}
	if letter == 'u' || !v.Type.Underlying().Signed {
		return fmt.Sprint(bits)
	}
	return fmt.Sprint(n)
}

func enumerator(t *Type, n int64) string {
	for _, e := range t.Enumerators {
		if e.Value == n || uint32(e.Value) == uint32(n) && t.Size == 4 {
			return e.Name
		}
	}
	return fmt.Sprint(n)
}

func (p *printer) pointer(v Value, address uint32) {
	p.WriteString(label(v.Memory, address))
	if address == 0 || !isCharacter(v.Type.Underlying().Elem) || v.Memory == nil {
		return
	}
	text, whole, err := v.Text(uint32(min(p.Elements, MaxSize)))
	if len(text) == 0 && err != nil {
		fmt.Fprintf(p, " <error: %v>", err)
		return
	}
	p.WriteByte(' ')
	p.text(text, whole)
}

func quote(text []byte, mark byte) string {
	quoted := []byte{mark}
	for _, b := range text {
		switch i := strings.IndexByte(escapedBytes, b); {
		case i >= 0:
			quoted = append(quoted, '\\', escapeLetters[i])
		case b == mark || b == '\\':
			quoted = append(quoted, '\\', b)
		case b < ' ' || b > '~':
			quoted = fmt.Appendf(quoted, `\%03o`, b)
		default:
			quoted = append(quoted, b)
		}
	}
	return string(append(quoted, mark))
}

// runLength returns how many elements at the start of data are equal.
func runLength(data []byte, size int) int {
	n := 1
	for size > 0 && (n+1)*size <= len(data) && bytes.Equal(data[:size], data[n*size:][:size]) {
		n++
	}
	return n
}

// text prints characters as strings, with long runs taken out.
func (p *printer) text(data []byte, whole bool) {
	var parts []string
	var plain []byte
	flush := func() {
		if len(plain) > 0 {
			parts, plain = append(parts, quote(plain, '"')), nil
		}
	}
	for shown := 0; len(data) > 0 && shown < p.Elements; shown++ {
		n := runLength(data, 1)
		if n >= minRepeats {
			flush()
			parts, shown = append(parts, fmt.Sprintf("%s <repeats %d times>", quote(data[:1], '\''), n)), shown+minRepeats-1
		} else {
			plain, n = append(plain, data[0]), 1
		}
		data = data[n:]
	}
	flush()
	p.WriteString(cmp.Or(strings.Join(parts, ", "), `""`))
	if !whole || len(data) > 0 {
		p.WriteString("...")
	}
}

func (p *printer) array(v Value, t *Type, depth int) error {
	size := max(t.Elem.Sizeof(), 1)
	length := min(t.Length, max(MaxSize/size, 1))
	v, err := v.part(debuginfo.ArrayOf(t.Elem, length), 0).Load()
	if err != nil {
		return err
	}
	if isCharacter(t.Elem) && (p.Letter == 0 || p.Letter == 's') {
		p.text(bytes.TrimSuffix(v.Data, []byte{0}), length == t.Length)
		return nil
	}
	p.WriteByte('{')
	i := 0
	for shown := 0; i < int(length) && shown < p.Elements && p.Len() <= maxText; shown++ {
		if i > 0 {
			p.WriteString(", ")
		}
		element := v.Element(int64(i))
		p.value(element, depth+1)
		if n := runLength(element.Data, int(size)); n >= minRepeats {
			fmt.Fprintf(p, " <repeats %d times>", n)
			i, shown = i+n-1, shown+minRepeats-1
		}
		i++
	}
	if i < int(t.Length) {
		p.WriteString("...")
	}
	p.WriteByte('}')
	return nil
}

func (p *printer) record(v Value, t *Type, depth int) {
	opening, separator, closing := "{", ", ", "}"
	if p.Pretty {
		indent := "\n" + strings.Repeat("  ", depth)
		opening, separator, closing = "{"+indent+"  ", ","+indent+"  ", indent+"}"
	}
	p.WriteString(opening)
	for i, f := range t.Fields() {
		if i > 0 {
			p.WriteString(separator)
		}
		if f.Name != "" {
			p.WriteString(f.Name + " = ")
		}
		p.value(v.Field(f), depth+1)
	}
	p.WriteString(closing)
}

// Expand returns a type's definition, as gdb's ptype prints it.
func Expand(t *Type) string {
	// Typedefs are removed as far as the type that the pointers and arrays lead to.
	top := *withoutAliases(t)
	inner := &top
	for inner.Elem != nil {
		inner.Elem = new(*withoutAliases(inner.Elem))
		inner = inner.Elem
	}
	base := *inner.Underlying()
	*inner = Type{Kind: debuginfo.Alias, Name: definition(&base, 0)}
	return top.String()
}

func withoutAliases(t *Type) *Type {
	for t.Kind == debuginfo.Alias {
		t = t.Elem
	}
	return t
}

func definition(t *Type, depth int) string {
	heading, indent := strings.TrimSuffix(t.String(), " {...}"), strings.Repeat("    ", depth)
	var parts []string
	switch t.Kind {
	case debuginfo.Enum:
		next := int64(0)
		for _, e := range t.Enumerators {
			if e.Value != next {
				e.Name += fmt.Sprint(" = ", e.Value)
			}
			parts, next = append(parts, e.Name), e.Value+1
		}
		return heading + " {" + strings.Join(parts, ", ") + "}"
	case debuginfo.Struct, debuginfo.Union:
		const maxInline = 3
		for _, f := range t.Fields() {
			text := f.Type.Declare(f.Name)
			if f.Type.Name == "" && len(f.Type.Fields()) > 0 && depth < maxInline {
				text = strings.TrimSpace(definition(f.Type, depth+1) + " " + f.Name)
			} else if f.Bits != 0 {
				text += fmt.Sprint(" : ", f.Bits)
			}
			parts = append(parts, indent+"    "+text+";\n")
		}
		if t.Incomplete() {
			parts = []string{indent + "    <incomplete type>\n"}
		}
		return heading + " {\n" + strings.Join(parts, "") + indent + "}"
	}
	return heading
}
