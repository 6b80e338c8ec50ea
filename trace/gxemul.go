package trace

import (
	"fmt"
	"strconv"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k/isa"
)

// gxemulLog reads what GXemul prints with -i: each instruction before it runs. With
// -r too it prints the registers first, though not for a delay slot.
type gxemulLog struct {
	ready   []gxemulInstruction
	pending []gxemulInstruction // whose results have not been seen
	count   uint64
	any     bool

	before, registers [32]uint32
	dumped            bool // a register dump has followed the pending instructions
}

type gxemulInstruction struct {
	line     int
	count    uint64
	pc, word uint32
	space    addr.Space
	faulted  bool
	writes   uint32 // a bit for each valid element of values
	values   [32]uint32
}

func isGXemul(line string) bool {
	_, ok := parseGXemul(line)
	return ok || strings.HasPrefix(line, "GXemul ") || strings.HasPrefix(line, "cpu0:  pc  = ")
}

// parseGXemul reads a line such as "s00010200: 5c408000 or.u r2,r0,0x8000". The
// guest's own output may come before it.
func parseGXemul(line string) (in gxemulInstruction, ok bool) {
	for at := 9; at+10 <= len(line); at++ {
		if mode := line[at-9]; line[at] == ':' && line[at+1] == ' ' && (mode == 's' || mode == 'u') {
			pc, badPC := strconv.ParseUint(line[at-8:at], 16, 32)
			word, badWord := strconv.ParseUint(line[at+2:at+10], 16, 32)
			in.pc, in.word = uint32(pc), uint32(word)
			if mode == 's' {
				in.space = addr.Supervisor
			}
			return in, badPC == nil && badWord == nil
		}
	}
	return in, false
}

func (g *gxemulLog) parseLine(line string, number int) {
	if rest, ok := strings.CutPrefix(line, "cpu0:"); ok {
		g.parseRegisters(rest)
	} else if name, ok := strings.CutPrefix(line, "[ exception "); ok {
		g.parseException(name)
	} else if in, ok := parseGXemul(line); ok {
		if len(g.pending) != 1 || !strings.Contains(line, " (d) ") {
			g.assignWrites()
		}
		in.line, in.count = number, g.count
		g.pending, g.count, g.any = append(g.pending, in), g.count+1, true
	}
}

func (g *gxemulLog) parseRegisters(line string) {
	for line = skipSpace(line); strings.HasPrefix(line, "r"); {
		var name, value string
		name, line = cutWord(line)
		value, line = cutWord(skipSpace(strings.TrimPrefix(line, "=")))
		n, badName := strconv.ParseUint(name[1:], 10, 5)
		v, badValue := strconv.ParseUint(value, 0, 32)
		if badName == nil && badValue == nil {
			g.registers[n], g.dumped = uint32(v), g.dumped || n == 31
		}
	}
}

// parseException marks an instruction that faulted. It will be dropped, because
// our traces omit such instructions.
func (g *gxemulLog) parseException(name string) {
	if n := len(g.pending); n > 0 && !strings.HasPrefix(name, "INTERRUPT") && !strings.HasPrefix(name, "INSTRUCTION_ACCESS") {
		op := isa.Decode(g.pending[n-1].word).Op
		g.pending[n-1].faulted = op < isa.Tb0 || op > isa.Tbnd || strings.HasPrefix(name, "PRIVILEGE")
	}
}

// assignWrites attributes each register's new value to the last pending
// instruction that wrote it. A change that no instruction explains is
// attributed to the last one.
func (g *gxemulLog) assignWrites() {
	var taken, changed uint32
	for n := range g.registers {
		if g.registers[n] != g.before[n] {
			changed |= 1 << n
		}
	}
	for i := len(g.pending) - 1; i >= 0 && g.dumped; i-- {
		if in := &g.pending[i]; !in.faulted {
			in.writes, in.values = isa.Decode(in.word).Writes()&^taken, g.registers
			taken |= in.writes
		}
	}
	if n := len(g.pending); n > 0 && g.dumped {
		g.pending[n-1].writes |= changed &^ taken
	}
	g.ready, g.pending, g.before, g.dumped = append(g.ready, g.pending...), g.pending[:0], g.registers, false
}

func (in *gxemulInstruction) text() text {
	t := text(strconv.AppendUint(nil, in.count, 10)).add(" 0 insn").hex("", in.pc).hex("", in.word).
		name(in.space.String()).name(unknown).name(unknown)
	for n, value := range in.values {
		if in.writes>>n&1 != 0 {
			t = t.hex("r"+strconv.Itoa(n)+"=", value)
		}
	}
	return isa.Decode(in.word).AppendText(t.add(" ; "), addr.Logical(in.pc), nil)
}

func (r *Reader) nextForeign() (*Record, error) {
	g := r.foreign
	for {
		switch {
		case len(g.ready) > 0:
			in := g.ready[0]
			g.ready = g.ready[:copy(g.ready, g.ready[1:])]
			if !in.faulted {
				err := r.parser.parse(string(in.text()), &r.record)
				r.record.Line = in.line
				return &r.record, err
			}
		case r.lines.scan():
			g.parseLine(r.lines.text, r.lines.number)
		case r.lines.ahead != "":
			g.parseLine(r.lines.ahead, r.lines.aheadNumber)
			r.lines.ahead = ""
		case len(g.pending) > 0:
			g.assignWrites()
		case !g.any && r.lines.err == nil:
			return nil, fmt.Errorf("%s: a log from GXemul with no 88000 instruction in it: run gxemul with -i", r.name)
		default:
			r.end = End{Count: g.count, Reason: "the log ends"}
			return nil, r.lines.err
		}
	}
}
