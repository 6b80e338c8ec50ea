package asm_test

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"aviion/addr"
	"aviion/cpu/m88k/asm"
)

func files() fstest.MapFS {
	return fstest.MapFS{
		"lib/one.inc": {Data: []byte(".include \"two.inc\"\n.byte 1\n")}, "lib/two.inc": {Data: []byte("\ufeff.byte 2\r\n")},
		"self.inc": {Data: []byte(`.include "self.inc"`)}, "wrong.inc": {Data: []byte("\nfrob")}, "blob": {Data: []byte("\x00\x01\x02\x03")},
	}
}

// raw assembles a source at 0x1000.
func raw(text string, warn func(string)) ([]byte, error) {
	return asm.Raw(asm.Options{Text: new(addr.Logical(0x1000)), Files: files(), IncludeDirs: []string{"lib"}, Warn: warn}, asm.Text("t.s", text))
}

// The words are encoded from the manual's tables, or are what GNU as gives.
var accepted = []struct{ name, source, want string }{
	{"both syntaxes", "or.u %r2,%r0,%hi16(0x12345678) | GNU\nOR R2,R2,LO16($12345678) ; Motorola\nor #r2,#r2,#lo16(-1)", "5c401234 58425678 5842ffff"},
	{"fcmp's spellings", "fcmp.ssd r1,r2,r4\nfcmp.sd r1,r2,r4", "84223884 84223884"},
	{"named bits", "bb1 nc,r1,.\nbb1 ou,r1,.\nbb0.n LS,r1,.+8\nextu r2,r8,1<hi>\nbcnd #ne0,r1,.\ntcnd eq0,r1,200", "d8010000 d9010000 d5210002 f0489828 e9a10000 f041e8c8"},
	{"a label named as a bit or a register", "hi: r1: extu %r2,%r8,1<hi>\nbsr r1\nor %r2,%r0,%lo16(r1)", "f0489828 cbffffff 58401000"},
	{"bit fields", "rot r1,r2,0<3>\nmak r1,r2,<3>\nmak r1,r2,3\next r1,r2,32<0>\nclr r1,r2,w<1<<1>\nw = 4", "f022a803 f022a003 f022a003 f0229000 f0228082"},
	{"register names", "def tmp,r13\nld tmp,sp [ fp ]\nldcr r2,psr\nfldcr r2,%fpcr\nnop", "f5bf161e 80404020 80404fe0 f4005800"},
	{"a dot is the instruction's address", "a: addu r1,r1,b-.-4\nsubu r1,r1,.-a+4\nbr *\nb:", "60210008 64210008 c0000000"},
	{"numbered labels", "1: br 1f\n1: br 1b\nbr 10f\n10: .word 1b", "c0000001 c0000000 c0000001 00001004"},
	{"precedence is GNU's", ".word 1+2<<3, 1+2&2, 1==1, 010, !0, 6^3+1, -8>>1, 7%4, (2&&3), (0||0), 0b11", "00000011 00000003 ffffffff 00000008 00000001 00000006 7ffffffc 00000003 00000001 00000000 00000003"},
	{"characters", `.byte 'a', 'b, '\n', ';', '|', ',', '\''`, "61620a3b7c2c27"},
	{"strings", ".string \"a;|\\\"\"\nstring \"b\"\n.ascii \"\\101\\x42\",\"é\"\n.asciz \"\xe9\"", "613b7c2200 62 4142c3a9 e900"},
	{"integers", ".byte -1\nhalf 2\n.short -2\nword 3\n.quad -2", "ff 0002 fffe 00000003 fffffffffffffffe"},
	{"floats", ".float 1.5, 0f-2\ndouble 0.1\n.float inf", "3fc00000 c0000000 3fb999999999999a 7f800000"},
	{"alignment", ".byte 1\n.align 3\n.byte 2\nalign 2\n.balign 4,0xee", "01000000 f4005800 0200 eeee"},
	{"space", ".zero 1\n.space 2,7\n.fill 2,2,0x102\n.org 8,9\n. = .+1", "00 0707 01020102 09 00"},
	{"sections", ".data\n.word 3\n.section .rodata\n.word 2\n.previous\n.word 4\n.pushsection .text\n.word 1\n.popsection\n.word 5\n.section .debug_info,\"\",@progbits\n.word 9", "00000001 00000002 00000003 00000004 00000005"},
	{"storage", ".word a,b,c,_etext,_edata,_end\n.comm a,4\n.lcomm b,1\nbss c,8,8", "00001028 00001018 00001020 00001018 00001018 0000102c"},
	{"absolute origins", "org $2000\na: word b\norg $2008\nb: word a", "00002008 00000000 00002000"},
	{"assignment", ".word n\nn = 1\n.word n\n.set n,n+1\n.word n, later\nlater equ end-start\nstart: .word 0\nend:", "00000001 00000001 00000002 00000004 00000000"},
	{"any arithmetic on addresses", "a: .word a>>12, (a|1)\nor r2,r0,lo16(a)+4", "00000001 00001001 58401004"},
	{"weak symbols", ".weak w\n.word w", "00000000"},
	{"macros", ".macro m a, b=2, c:vararg\n.byte \\a,\\b\n.ifb \\c\n.exitm\n.endif\nx\\@: .byte \\c\n.endm\nm 1\nM 3 4 5, 6\nm b=7, a=1 + 1", "0102 03040506 0207"},
	{"macros that join and recur", ".macro down n\n.if \\n\n.byte \\n\\()+16\ndown \"(\\n-1)\"\n.endif\n.endm\ndown 3", "131211"},
	{"repeats", ".rept 2\n.irp r,2,3\njmp %r\\r\n.endr\n.endr\n.irpc c,12\n.byte \\c\n.endr", "f400c002 f400c003 f400c002 f400c003 0102"},
	{"conditions", ".if 0\n.if x\nfrob\n.else\nfrob\n.endif\n.elseif 1 || 0\n.byte 1\n.else\nfrob\n.endif\nifndef x\n.ifc a,a\n.byte 2\n.endif\nendif", "0102"},
	{"includes", ".include \"one.inc\"\n.incbin \"blob\",1,2\nend\nfrob", "0201 0102"},
	{"other comments", "# 1 \"x.S\"\n* note\n/* a\nb */ .byte 1 /* c */, 2 // d\n.byte 3 # e", "010203"},

	{"a bar between constants", "A = 1\nB = 2\n.byte A|B, A | B | 4 ; both\n.byte (A | C)\nC = 8", "03 07 09"},
	{"a bar before words", "or r9,r0,68 | write\njmp r1|done\nwrite: .byte 1 | the first, or 2", "59200044 f400c001 01"},
	{"a bar in GNU's syntax", "or %r2,%r0,1 | 2\nor %r2,%r0,(1 | 2)\nor %r2,%r0,1|2 | it's 3", "58400001 58400003 58400003"},
	{"a semicolon between statements", ".text; a: or %r1,%r0,1; jmp %r1 ; br a; rte\n.rept 2; .byte 1; .endr", "58200001 f400c001 c3fffffe f400fc00 0101"},
}

func TestLanguage(t *testing.T) {
	for _, c := range accepted {
		got, err := raw(c.source, func(line string) { t.Errorf("%s: %s", c.name, line) })
		if want := strings.ReplaceAll(c.want, " ", ""); err != nil || hex.EncodeToString(got) != want {
			t.Errorf("%s: %v\n got %x\nwant %s", c.name, err, got, want)
		}
	}
}

func TestAnAmbiguousBarGetsAWarning(t *testing.T) {
	for _, source := range []string{"B = 2\nor %r2,%r0,1 | B", "\nor r2,r0,1 | B\nB = 2"} {
		var warnings []string
		if _, err := raw(source, func(line string) { warnings = append(warnings, line) }); err != nil || len(warnings) != 1 || !strings.HasPrefix(warnings[0], `t.s:2: warning: "| B" is a comment`) {
			t.Errorf("%q: %v, %q", source, err, warnings)
		}
	}
}

var refused = []struct{ source, want string }{
	{"\nfadd r1,r2,r3", "t.s:2: unknown instruction fadd: there are fadd.ddd"},
	{".frob", "t.s:1: unknown directive .frob"},
	{"or r1,r2,r32", "t.s:1: there is no register r32"},
	{"addu r1,r2,-1", "t.s:1: -1 is out of range: an immediate is unsigned"},
	{"tb0 0,r0,n\nn = 512", "t.s:1: 512 is out of range: the operand is from 0 to 511"},
	{"mak r1,r2,33<0>", "t.s:1: 33 is out of range"},
	{"bcnd eq,r2,.", "t.s:1: undefined symbol eq"},
	{".byte 256", "t.s:1: 0x100 does not fit in 8 bits"},
	{".word 0x100000000", "t.s:1: 0x100000000 does not fit in 32 bits"},
	{"or r2,r0,a\n.zero 0x10000\na:", "t.s:1: 0x11004 does not fit in 16 bits: take an address in halves"},
	{"bcnd eq0,r2,a\n.zero 0x20000-4\na:", "t.s:1: the branch's target is 131072 bytes away"},
	{"br .+2", "t.s:1: the branch's target is not on a word boundary"},
	{".byte 1\nrte", "t.s:2: the instruction is not on a word boundary"},
	{"\nbsr nowhere", "t.s:2: undefined symbol nowhere"},
	{"br 1f", "t.s:1: undefined label 1f"},
	{"a:\na:", "t.s:2: a is already defined at t.s:1"},
	{".word 1/0", "t.s:1: division by zero"},
	{".word (1", "t.s:1: a closing parenthesis is missing"},
	{".word 09", "t.s:1: 09 starts with 0 but is not an octal number"},
	{`.ascii "a`, "t.s:1: the string has no closing quote"},
	{".zero n\nn = 1", "t.s:1: n must be a number that is known at this point"},
	{".bss\n.word 1", "t.s:2: .bss can hold only zeros"},
	{".word 1\n.org 0", "t.s:2: the origin cannot move"},
	{"org 0\nword 1,2\norg 4\nword 3", "t.s: .text, from 0x0 to 0x8, overlaps .text at 0x4"},
	{"ld r2,r25,x#plt_rel", "t.s:1: #plt_rel is not supported"},
	{"ld r2,r25,x#got_rel+4", "t.s:1: #got_rel must stand alone"},
	{"#include <x.h>", "t.s:1: #include is for the C preprocessor"},
	{".macro m\nfrob\n.endm\nm", "t.s:4: unknown instruction frob (in a macro, at t.s:2)"},
	{".macro m a:req\n.endm\nm", "t.s:3: the macro m needs its argument a"},
	{"\n.macro m", "t.s:2: the .endm for this line is missing"},
	{".if 1", "t.s:1: the .endif for this line is missing"},
	{".else", "t.s:1: there is no .if"},
	{"/* a", "t.s:1: the comment has no closing"},
	{`.include "wrong.inc"`, "wrong.inc:2: unknown instruction frob"},
	{`.include "none"`, "t.s:1: cannot find none"},
	{".error \"\x1b[2J\"", `t.s:1: \x1b[2J`},
	{"rte\nab\x00cd", "t.s:2: this is binary data"},
	{"", "t.s: there is no code or data"},
}

func TestErrors(t *testing.T) {
	for _, c := range refused {
		if _, err := raw(c.source, nil); err == nil || !strings.HasPrefix(err.Error(), c.want) || strings.Contains(err.Error(), "\n") {
			t.Errorf("%q: %v\nwant %s", c.source, err, c.want)
		}
	}
}

func TestLimits(t *testing.T) {
	var doubling, sections, origins strings.Builder
	for i := range 4097 {
		fmt.Fprintf(&origins, "org %d\nword 1\n", 8*i)
	}
	for i := range 9000 {
		fmt.Fprintf(&sections, ".section s%d\n", i)
	}
	for i := range 60 {
		fmt.Fprintf(&doubling, "a%d = a%d+a%[2]d\n", i, i+1)
	}
	for name, source := range map[string]string{
		"include depth":  `.include "self.inc"`,
		"macro depth":    ".macro m\nm\nm\n.endm\nm",
		"repeats":        ".rept 4000000000\n.endr",
		"nested repeats": ".rept 100000\n.rept 100000\n.endr\n.endr",
		"growing text":   ".macro m a\nm \\a\\a\n.endm\nm x",
		"size":           ".zero 0x7fffffff",
		"raw gap":        "org 0\nword 1\norg 0xf0000000\nword 1",
		"line":           strings.Repeat("x", 2<<20),
		"parentheses":    ".word " + strings.Repeat("(", 1000),
		"circle":         "a = b\nb = a\n.word a",
		"definitions":    doubling.String() + "a60: .word a0",
		"uses":           ".rept 1000\n.ifeq a-a" + strings.Repeat("+0", 4000) + "\n.endif\n.endr",
		"sections":       sections.String(),
		"origins":        origins.String(),
		"parameters":     ".macro m " + strings.Repeat("a,", 100) + "a\n.endm",
	} {
		if _, err := raw(source, nil); err == nil || !strings.Contains(err.Error(), "than the limit of") {
			t.Errorf("%s: %.200v", name, err)
		}
	}
	if _, err := raw(strings.Repeat("frob\n", 1000), nil); err == nil || strings.Count(err.Error(), "\n") != 25 {
		t.Errorf("many faults: %v", err)
	}
}

func FuzzAssemble(f *testing.F) {
	for _, c := range accepted {
		f.Add(c.source)
	}
	for _, c := range refused {
		f.Add(c.source)
	}
	f.Fuzz(func(t *testing.T, text string) {
		options := asm.Options{Files: files()}
		_, objectErr := asm.Object(options, asm.Text("t.s", text))
		im, err := asm.Image(options, asm.Text("t.s", text))
		if strings.Contains(fmt.Sprint(err, objectErr), "\x1b") {
			t.Fatalf("%q", err)
		}
		if err == nil && im.Segments[len(im.Segments)-1].Size+im.Segments[0].Size < 1<<16 {
			checkRecovery(t, im)
		}
	})
}

func BenchmarkAssemble(b *testing.B) {
	for _, functions := range []int{2_000, 20_000} {
		var text strings.Builder
		for i := range functions {
			fmt.Fprintf(&text, "f%d:\tor.u %%r2,%%r0,%%hi16(f%d) | address\n\tld %%r2,%%r2,%%lo16(f%[2]d)\n\tbcnd eq0,%%r2,1f\n\tbsr f%[2]d\n1:\tjmp %%r1\n", i, i/2)
		}
		b.Run(fmt.Sprint(5*functions, " lines"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := asm.Executable(asm.Options{}, asm.Text("t.s", text.String())); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestSemicolonsThatMatter(t *testing.T) {
	const gnu = "a: or %r2,%r0,0\nx=1\n.macro m v\n.word \\v\n.endm\n"
	for _, c := range []struct {
		source          string
		words, warnings int
	}{
		{gnu + "or %r2,%r0,x; x=x+1\n.if x==2\nnop\n.endif", 3, 0},
		{gnu + "or %r2,%r0,1;; or %r3,%r0,1", 3, 0},
		{gnu + "bsr a ; br a", 2, 1},
		{gnu + ".globl f ; .align 2 ; f: ; or %r2,%r0,1", 1, 1},
		{gnu + "m 1 ; m 2", 2, 1},
		{gnu + "; jmp %r1", 1, 1},
		{"or r1,r0,1 ; or r1,r0,2\nor %r1,%r0,1 ; add %r1 to the sum, later\n.word 5 ; br a\nor %r0,%r0,%r0 ; nop", 4, 3},
		{"nop; nop", 1, 1},
		{gnu + "nop ; add one to the sum\nnop ; r2 = 5\n; Note:\nnop ; or else", 4, 0},
		{"or r2,r0,1 ; or r2,r0,2", 1, 0},
	} {
		var warnings []string
		got, err := raw(c.source, func(line string) { warnings = append(warnings, line) })
		if err != nil || len(got) != 4*c.words || len(warnings) != c.warnings {
			t.Errorf("%q gave %x, %q, %v; want %d words and %d warnings", c.source, got, warnings, err, c.words, c.warnings)
		}
	}
}

func TestSourcesAtTheLimits(t *testing.T) {
	var forward, backward strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&forward, "a%d=a%d+1\n", i, i+1)
		fmt.Fprintf(&backward, "a%d=a%d+1\n", 9999-i, 10_000-i)
	}
	for _, source := range []string{
		".word a0\n" + forward.String() + "a10000=0",
		backward.String() + "a10000=0\n.word a0",
		".rept 2000000\n.text\n.endr\n.word 10000",
	} {
		if got, err := raw(source, nil); err != nil || hex.EncodeToString(got) != "00002710" {
			t.Errorf("%.30q gave %x, %v", source, got, err)
		}
	}
}
