package cc_test

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"

	"aviion/internal/cc"
)

var headers = fstest.MapFS{
	"src/loop.h":   {Data: []byte(`#include "loop.h"`)},
	"src/once.h":   {Data: []byte("#pragma once\n#include \"once.h\"\nint once = 1;")},
	"src/broken.h": {Data: []byte("\n\nint broken = ;")},
	"inc/sub/a.h":  {Data: []byte(`#include "../b.h"`)},
	"inc/b.h":      {Data: []byte("#define B 2")},
	"secret.h":     {Data: []byte("int secret;")},
}

func compile(source string) ([]byte, error) {
	return cc.Compile("src/x.c", []byte(source), cc.Options{Files: headers, IncludeDirs: []string{"inc"}, Optimise: true, Debug: true})
}

func macroBomb() string {
	text := "#define m0 1+\n"
	for i := range 60 {
		text += fmt.Sprintf("#define m%d m%d m%[2]d\n", i+1, i)
	}
	return text
}

func TestErrorsGiveThePlaceAndTheCause(t *testing.T) {
	repeat := strings.Repeat
	for source, want := range map[string]string{
		"int x = ;":                                    `x.c:1:9: unexpected ';'`,
		`#include "broken.h"`:                          `broken.h:3:14: unexpected ';'`,
		"\n#include <none.h>":                          `x.c:2:10: include file not found`,
		"#error it isn't ready":                        `x.c:1:2: it isn.t ready`,
		"int f() { return y; }":                        `x.c:1:18: .*\by\b`,
		"int f() { goto out; }":                        `x.c:1:16: label undefined`,
		"int f() { break; }":                           `x.c:1:11: break statement not within`,
		"int f(int); int g() { return f(1, 2); }":      `x.c:1:30: .*arguments`,
		"int f(n) { switch (n) { case 1: case 1:; } }": `x.c:1:33: .*twice`,
		"#if 0\n#what\n#endif\n#elsif":                 `x.c:4:1: #elsif is not a directive`,
		"char c = 'a;":                                 `x.c:1:10: a quote has no partner`,
		"struct { int a : 33; } s;":                    `x.c:1:24: .*wider`,
		"\nshort float x;":                             `x.c:2:1: .*invalid`,
		"int y; int x = y;":                            `x.c:1:16: .*not a constant`,
		"int x = 1; int x = 2;":                        `x.c:1:16: .*\bx\b`,
		"struct s x;":                                  `x.c:1:10: .*incomplete`,
		"const int c = 1; void f() { c = 2; }":         `x.c:1:29: .*(const|modifiable)`,
		"_Complex double z;  void f() { z = z; }":      `x.c:1:\d+: complex numbers are not supported`,
		"void f() { void g() {} }":                     `x.c:1:12: nested functions are not supported`,
		"void f(int n) { struct { int a[n]; } s; }":    `x.c:1:38: .*variable size`,
		"__thread int t;":                              `x.c:1:14: threads`,
		"void f() { __builtin_frame_address(0); }":     `x.c:1:12: __builtin_frame_address is not supported`,
		`void f() { asm("%1" : : "r"(1)); }`:           `x.c:1:12: %1 names no operand`,
		"int x;\n\x00":                                 `x.c:2:1: .*NUL`,
		"\xff\xfei\x00":                                `x.c:1:1: .*UTF-16`,
		`#include "loop.h"`:                            `loop.h:1:1: #include is nested more than 200 deep`,
		`#include "../secret.h"`:                       `(?s)x.c:1:10: .*secret.h:1:1: .*outside`,
		`#include <../secret.h>`:                       `(?s)x.c:1:10: .*outside`,
		macroBomb() + "int x = m60 0;":                 `x.c:\d+:\d+: .*(expansion|too deep)`,
		macroBomb() + "#if m60 0\n#endif":              `x.c:\d+:\d+: .*expansion`,
		"int x = " + repeat("(", 1e5):                  `x.c:1:1: brackets are nested`,
		"int x = " + repeat("!", 3e5):                  `x.c:1:1: .*too deep`,
		"f() {" + repeat("if (1) {;} else ", 1e5):      `x.c:1:1: .*too deep`,
		repeat("#if 1\n", 1e5):                         `x.c:1001:1: #if is nested`,
		"#if " + repeat("(", 1e5):                      `x.c:1:1: the condition is longer`,
	} {
		if _, err := compile(source); err == nil || !regexp.MustCompile("^src/"+want).MatchString(err.Error()) {
			t.Errorf("%.60q gave %.300v, want %s", source, err, want)
		}
	}
}

func TestIncludes(t *testing.T) {
	text, err := compile(strings.Repeat("#include \"once.h\"\n", 300) + "#include <sub/a.h>\nchar b[B];")
	if err != nil || !bytes.Contains(text, []byte(".comm\tb,2,")) || bytes.Count(text, []byte("\nonce:")) != 1 {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestEncodingsCompileAlike(t *testing.T) {
	const source = "/* cafe */\n#define TEXT \\\n\t\"a\\351\"\nchar *f(void)\n{\n\treturn TEXT; // cafe\n}\n"
	want, err := compile(source)
	check(t, err)
	for name, variant := range map[string]string{
		"CRLF":             strings.ReplaceAll(source, "\n", "\r\n") + "\x1a",
		"CR":               strings.ReplaceAll(source, "\n", "\r"),
		"byte-order mark":  "\ufeff" + source,
		"Latin-1":          strings.NewReplacer("cafe", "caf\xe9", `\351`, "\xe9").Replace(source),
		"UTF-8":            strings.ReplaceAll(source, "cafe", "café"),
		"no final newline": strings.TrimSpace(source),
	} {
		if got, err := compile(variant); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: %v\n%s", name, err, got)
		}
	}
}

func TestEachAccessToADeviceIsMadeOnceAndInOrder(t *testing.T) {
	text, err := compile(`
		struct device { volatile char command; volatile short status; volatile int data; };
		void f(struct device *d) { d->command = 1; d->command = 1; d->status; (void)d->data; d->data |= 1; while (d->status & 1); }`)
	check(t, err)
	var got []string
	for _, access := range regexp.MustCompile(`(?m)^\t((?:ld|st)\S*)\t`).FindAllSubmatch(text, -1) {
		got = append(got, string(access[1]))
	}
	// The loop's test is made before it and again at its end.
	if want := "st.b st.b ld.h ld ld st ld.h ld.h"; strings.Join(got, " ") != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// BenchmarkScale compiles sources of a usual size and of ten times that.
func BenchmarkScale(b *testing.B) {
	const statement = "if (p[%d] > a) { a = g(a, b) + p[b & 7]; } else { for (i = 0; i < b; i++) p[i] += a * i; b ^= %[1]d; }\n"
	const head = "(int *p, int a, int b) { int i; "
	for _, shape := range []struct{ name, before, each, after string }{
		{"function", "int f" + head, statement, "return a; }"},
		{"file", "", "int f%d" + head + strings.ReplaceAll(statement, "%d", "%[1]d") + "return a; }", ""},
		{"variables", "int f" + head, "int v%d = g(a, v0); a += v%[1]d;\n", "return a; }"},
		{"switch", "int f" + head + "switch (a) {", "case %d * 3: b = g(b, %[1]d); break;\n", "} return b; }"},
		{"table", "struct { int n; char *s; } table[] = {", "{ %d, \"%[1]d\" },\n", "};"},
	} {
		for _, n := range []int{300, 3000} {
			var source strings.Builder
			for i := range n {
				fmt.Fprintf(&source, shape.each, i)
			}
			b.Run(fmt.Sprint(shape.name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					_, err := compile("int g();" + shape.before + source.String() + shape.after)
					check(b, err)
				}
			})
		}
	}
}
