package cexpr

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"aviion/internal/debuginfo"
	"aviion/internal/input"
)

// memory is a scope whose memory starts at address 0. It has int n, short list[4] and char *text.
type memory []byte

func newMemory() memory {
	return append(memory{0xff, 0xff, 0xff, 0xfe, 0, 1, 0, 2, 0, 3, 0, 4, 0, 0, 0, 16}, "hi\n\x00"+strings.Repeat("a", 44)...)
}

func (m memory) Read(a, n uint32) ([]byte, error) {
	data := append([]byte{}, m[min(int(a), len(m)):min(int(a)+int(n), len(m))]...)
	if uint32(len(data)) < n {
		return data, errors.New("not mapped")
	}
	return data, nil
}

func (m memory) Write(a uint32, data []byte) error {
	copy(m[min(int(a), len(m)):], data)
	return nil
}

func (memory) Describe(uint32) string            { return "" }
func (memory) Physical(a uint32) (uint32, error) { return a + 0x1000, nil }
func (memory) Dollar(string) (Value, error)      { return Value{Type: Void()}, nil }

func (memory) Type(name string) *Type {
	return map[string]*Type{"byte": {Kind: debuginfo.Alias, Name: "byte", Elem: integer("unsigned char", 1, false)}}[name]
}

func (m memory) Lookup(_, name string) (Value, error) {
	v, ok := map[string]Value{
		"n": At(m, Int(), 0), "list": At(m, debuginfo.ArrayOf(integer("short", 2, true), 4), 4), "text": At(m, debuginfo.PointerTo(Char()), 12),
	}[name]
	if !ok {
		return v, errors.New("no symbol")
	}
	return v, nil
}

func show(m memory, text string) string {
	v, rest, err := Evaluate(m, text)
	if err != nil {
		return "error: " + err.Error()
	}
	return Style{Typed: true}.Format(v) + rest
}

// The values are those that C gives where int and long have 32 bits, in the form that gdb prints.
func TestEvaluate(t *testing.T) {
	for text, want := range map[string]string{
		"1 + 2 * 3 - -4": "11", "-7 / 2": "-3", "-7 % 2": "-1", "1 << 4 >> 2 | 3 ^ 1": "6", "n >> 1": "-1", "(unsigned)n >> 1": "2147483647",
		"n < 1": "1", "n < 1u": "0", "n < 1ll": "1", "0x7fffffff + 1": "-2147483648", "2147483648 + 1": "2147483649", "0xffffffff + 1": "0",
		"~0ull / 2": "9223372036854775807", "010 + 0b11": "11", "(byte)n": "254 '\\376'", "(byte)n + (byte)2": "256", "(char)321": "65 'A'", "'\\n'": "10 '\\n'",
		"(_Bool)256": "true", "7 / 2.0": "3.5", "1.5e+2f": "150", "0.1": "0.10000000000000001", "0.1f": "0.100000001", "(int)-2.9": "-2", "-0.0": "-0", "1 / 0.0": "inf",
		"0 && 1 / 0": "0", "1 || *(int *)999": "1", "n ? 5 : 1 / 0": "5", "0 ? n++ : n": "-2", "!n + !0": "1",
		"list": "{1, 2, 3, 4}", "list[2]": "3", "2[list]": "3", "*(list + 3)": "4", "&list[3] - list": "3", "&list": "(short (*)[4]) 0x4", "list[1]@2": "{2, 3}",
		"text": `0x10 "hi\n"`, "*text@2": `"hi"`, "text[4]@20": "'a' <repeats 20 times>", "{short}6": "2", "*(short (*)[2])4": "{1, 2}",
		"sizeof list": "8", "sizeof(long long)": "8", "sizeof *(int *)999": "4", "sizeof \"ab\"": "3", "phys(list)": "4100",
		`$_streq(text, "hi\n")`: "1", "$_strlen(text)": "3", "(n += 5) * n": "9", "n++ + 10": "8", "list[0] = 0x10005": "5", "1, 2": "1, 2", "$unset": "void",
		"1 / 0": "error: division by zero", "1 +": "error: a value is missing at the end", "(1": "error: a ) is missing", "5 = 1": "error: the left side",
		"&5": "error: only an object in memory", "n.x": "error: a value of type int is not a structure", "1.5 & 1": "error: & needs integers", "09": "error: \"09\" is not a number",
		"*(void *)4": "error: a void pointer", "\"open": "error: the closing \" is missing", "n@0": "error: 0 is not a possible length",
		strings.Repeat("(", 100): "error: an expression may be nested",
	} {
		if got := show(newMemory(), text); got != want && (!strings.HasPrefix(want, "error") || !strings.HasPrefix(got, want)) {
			t.Errorf("%.40s is %s, want %s", text, got, want)
		}
	}
}

func TestTypeOf(t *testing.T) {
	for text, want := range map[string]string{
		"n + 1u": "unsigned int", "list[0] + list[1]": "int", "n * 1.0f": "float", "&text": "char **", "list + 1": "short *", "n = 1 / 0": "int",
		"unsigned long int": "unsigned long", "int (*)(byte, char *)": "int (*)(byte, char *)", "char *[2][3]": "char *[2][3]",
	} {
		m := newMemory()
		if got, _, err := TypeOf(m, text); err != nil || got.String() != want || show(m, "n") != "-2" {
			t.Errorf("%s has the type %v, %v", text, got, err)
		}
	}
}

func TestSprintf(t *testing.T) {
	var args []Value
	for text := range strings.FieldsSeq("n n n 65 text 2.5 1e10 5000000000 list") {
		v, _, _ := Evaluate(newMemory(), text)
		args = append(args, v)
	}
	got, err := Sprintf("%4d|%u|%#hhx|%c|%-4.2s|%06.2f|%g|%lld|%p%%", args)
	if want := "  -2|4294967294|0xfe|A|hi  |002.50|1e+10|5000000000|0x4%"; got != want || err != nil {
		t.Errorf("%q, %v", got, err)
	}
	for _, format := range []string{"", "%d %d", "%n", "%99999d", "%1.2.3d", "%"} {
		if got, err := Sprintf(format, args[:1]); err == nil {
			t.Errorf("%q gives %q", format, got)
		}
	}
}

func FuzzEvaluate(f *testing.F) {
	for _, seed := range []string{"*(short (*)[2])4", "list[n = 1]@3", `$_streq("a", text) ? 'x' : -1.5`, "(int [9999999999])n", "(void)1 + {byte}n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		v, _, err := Evaluate(newMemory(), text)
		if err != nil {
			return
		}
		for _, letter := range []byte("\x00xcdf") {
			if got := fmt.Sprint(Style{Letter: letter}.Format(v), Expand(v.Type)); input.Printable(got) != got {
				t.Errorf("%q", got)
			}
		}
	})
}
