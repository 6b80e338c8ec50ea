package kernel_test

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/kernel"
	"aviion/kernel/dgux"
	"aviion/kernel/internal/unix"
)

// A script is a short way to write an 88100 program that makes system calls and
// checks them. Its lines are:
//
//	[x [y] =] CALL VALUE... [-> VALUE [VALUE]]   must succeed; "dg." before CALL means trap 128
//	CALL VALUE... -> ENOENT                      must fail
//	x [y] = CALL VALUE... -> any                 may fail, which gives minus the errno
//	x = VALUE
//	is VALUE VALUE                               must be equal
//	holds ADDRESS "text"
//	put ADDRESS VALUE...                         stores words
//	x = fork { ... }                             the child runs the block, and exits with 0
//	x = handler { ... }                          a C function; "trampoline" is the BCS's kind
//	until x { ... }
//	asm INSTRUCTION
//
// A value is a number, a signal's name, a variable, "text" or [VALUE...] for
// the address of those bytes or words, buf or buf+N for scratch memory, or
// *ADDRESS for the word there. A variable may have +N or a minus sign. argc, argv and envp are set.
type compiler struct {
	t          testing.TB
	text, data strings.Builder
	rows       []kernel.Row
	variables  map[string]bool
	closers    []string // the code for each "}" to come
	labels     int
	line       int
}

// failedCheck is the number of the call that a failed check makes, with its
// line in r2 and what it found in r3.
const failedCheck = 9999

func compile(t testing.TB, script string) []byte {
	t.Helper()
	c := &compiler{t: t, rows: kernel.Rows(dgux.System()), variables: map[string]bool{}}
	c.emit(".globl _start\n_start:")
	for i, name := range []string{"argc", "argv", "envp"} {
		c.save(2+i, name)
	}
	token := regexp.MustCompile(`"(\\.|[^"])*"|\[|\]|[^\s\[\]]+`)
	for line := range strings.Lines(script) {
		c.line++
		if raw, ok := strings.CutPrefix(strings.TrimSpace(line), "asm "); ok {
			c.emit("%s", raw)
		} else if words := token.FindAllString(line, -1); len(words) > 0 && words[0][0] != '#' {
			c.statement(words)
		}
	}
	c.emit(exitZero)
	program, err := asm.Executable(asm.Options{}, asm.Text("script.s", c.text.String()+".data\n"+c.data.String()+".bss\n.align 8\nbuf: .space 131072\n"))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

const exitZero = "or r2,r0,0\nor r9,r0,9\ntb0 0,r0,450"

func (c *compiler) emit(format string, args ...any) { fmt.Fprintf(&c.text, format+"\n", args...) }

func (c *compiler) label() string {
	c.labels++
	return fmt.Sprint("L", c.labels)
}

func (c *compiler) constant(r int, expression string) {
	c.emit("or.u r%d,r0,hi16(%s)\nor r%[1]d,r%[1]d,lo16(%[2]s)", r, expression)
}

func (c *compiler) variable(name string) string {
	if !c.variables[name] {
		c.variables[name] = true
		fmt.Fprintf(&c.data, ".align 4\nv_%s: .long 0\n", name)
	}
	return "v_" + name
}

func (c *compiler) save(r int, name string) {
	c.constant(13, c.variable(name))
	c.emit("st r%d,r13,0", r)
}

func (c *compiler) unquote(word string) string {
	text, err := strconv.Unquote(word)
	if err != nil {
		c.t.Fatalf("line %d: %s: %v", c.line, word, err)
	}
	return text
}

// value loads the first value of words into a register, and returns the rest.
func (c *compiler) value(r int, words []string) []string {
	word, rest := words[0], words[1:]
	name, offset, _ := strings.Cut(word, "+")
	number, notNumber := strconv.ParseInt(word, 0, 64)
	switch {
	case word == "[":
		array, n := c.label(), 0
		for ; rest[0] != "]"; n++ {
			rest = c.value(r, rest)
			c.constant(13, array)
			c.emit("st r%d,r13,%d", r, 4*n)
		}
		fmt.Fprintf(&c.data, ".align 4\n%s: .space %d\n", array, 4*n+4)
		c.constant(r, array)
		return rest[1:]
	case word[0] == '"':
		text := c.label()
		fmt.Fprintf(&c.data, ".align 4\n%s:\n", text)
		for _, b := range []byte(c.unquote(word) + "\x00") {
			fmt.Fprintf(&c.data, ".byte %d\n", b)
		}
		c.constant(r, text)
	case word[0] == '*':
		c.value(r, []string{word[1:]})
		c.emit("ld r%d,r%[1]d,0", r)
	case notNumber == nil:
		c.constant(r, fmt.Sprint(uint32(number)))
	case word[0] == '-':
		c.value(r, []string{word[1:]})
		c.emit("subu r%d,r0,r%[1]d", r)
	case name == "buf":
		c.constant(r, word)
	case c.variables[name]:
		c.constant(r, c.variable(name))
		if c.emit("ld r%d,r%[1]d,0", r); offset != "" {
			c.emit("addu r%d,r%[1]d,%s", r, offset)
		}
	default:
		c.constant(r, fmt.Sprint(c.named(word)))
	}
	return rest
}

func (c *compiler) named(word string) uint32 {
	for n := range uint32(200) {
		if unix.Signal(n).String() == word || unix.Errno(n).Error() == word {
			return n
		}
	}
	c.t.Fatalf("line %d: what is %s?", c.line, word)
	return 0
}

// failure is the code that reports a register's value as wrong.
func (c *compiler) failure(r int) string {
	return fmt.Sprintf("or r3,r0,r%d\nor r2,r0,%d\nor r9,r0,%d\ntb0 0,r0,450", r, c.line, failedCheck)
}

func (c *compiler) expect(r int, words []string) []string {
	rest, right := c.value(12, words), c.label()
	c.emit("cmp r12,r12,r%d\nbb1 eq,r12,%s\n%s\n%[2]s:", r, right, c.failure(r))
	return rest
}

func (c *compiler) statement(words []string) {
	var results []string
	for i := 1; i < min(3, len(words)); i++ {
		if words[i] == "=" {
			results, words = words[:i], words[i+1:]
			break
		}
	}
	row, isCall := c.findCall(words[0])
	switch rest := words[1:]; {
	case words[0] == "}":
		c.emit("%s", c.closers[len(c.closers)-1])
		c.closers = c.closers[:len(c.closers)-1]
	case words[len(words)-1] == "{":
		c.block(words, results)
		return
	case words[0] == "is":
		c.expect(2, c.value(2, rest))
	case words[0] == "holds":
		for i, b := range []byte(c.unquote(c.value(4, rest)[0])) {
			c.emit("ld.bu r5,r4,%d", i)
			c.expect(5, []string{fmt.Sprint(b)})
		}
	case words[0] == "put":
		for rest = c.value(2, rest); len(rest) > 0; c.emit("st r3,r2,0\naddu r2,r2,4") {
			rest = c.value(3, rest)
		}
	case isCall:
		c.call(row, rest)
	default:
		c.value(2, words)
	}
	for i, name := range results {
		c.save(2+i, name)
	}
}

func (c *compiler) findCall(name string) (kernel.Row, bool) {
	name, native := strings.CutPrefix(name, "dg.")
	for _, row := range c.rows {
		if row.Name == name && native == (row.Trap == 128) {
			return row, true
		}
	}
	return kernel.Row{}, false
}

func (c *compiler) call(row kernel.Row, words []string) {
	for r := 2; r < 8; r++ {
		if c.emit("or r%d,r0,0", r); len(words) > 0 && words[0] != "->" {
			words = c.value(r, words)
		}
	}
	failed, done := c.label(), c.label()
	c.emit("or r8,r0,%d\nor r9,r0,%d\ntb0 0,r0,%d\nbr %s", row.Vendor, row.Number, row.Trap, failed)
	if len(words) > 1 && words[1] == "any" {
		c.emit("br %s\n%s:\nsubu r2,r0,r2\nor r3,r0,r2\n%[1]s:", done, failed)
		return
	}
	if len(words) > 1 && words[1][0] == 'E' {
		c.emit("%s\nbr %s\n%s:", c.failure(2), done, failed)
		c.expect(2, words[1:])
		c.emit("%s:", done)
		return
	}
	c.emit("br %s\n%s:\n%s\n%[1]s:", done, failed, c.failure(2))
	if len(words) > 1 {
		if words = c.expect(2, words[1:]); len(words) > 0 {
			c.expect(3, words)
		}
	}
}

func (c *compiler) block(words, results []string) {
	start, end := c.label(), c.label()
	closer := "br " + start
	switch row, _ := c.findCall(words[0]); words[0] {
	case "until":
		c.emit("%s:", start)
		c.value(2, words[1:])
		c.emit("bcnd ne0,r2,%s", end)
	case "handler", "trampoline":
		c.constant(2, start)
		c.save(2, results[0])
		c.emit("br %s\n%s:", end, start)
		if closer = "jmp r1"; words[0] == "handler" {
			c.save(2, "caught")
			break
		}
		closer = ""
		for r := 2; r <= 13; r++ {
			fmt.Fprintf(&c.data, ".align 4\n%s_%d: .long 0\n", start, r)
			c.emit("or.u r26,r0,hi16(%s_%d)\nst r%[2]d,r26,lo16(%[1]s_%[2]d)", start, r)
			closer += fmt.Sprintf("or.u r26,r0,hi16(%s_%d)\nld r%[2]d,r26,lo16(%[1]s_%[2]d)\n", start, r)
		}
		c.save(31, "frame")
		closer += "tb0 0,r0,448"
	default:
		c.call(row, nil)
		c.save(2, results[0])
		c.emit("bcnd ne0,r2,%s", end)
		closer = exitZero
	}
	c.closers = append(c.closers, closer+"\n"+end+":")
}
