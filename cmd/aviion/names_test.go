package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/guest"
	"aviion/internal/input"
)

const (
	// hostile has ESC, a C1 control in UTF-8 and alone, a change of direction, and a
	// forged line. In a binary it replaces standIn, which is as long.
	hostile = "\x1b[2J\u009b\x9b\u202e\x7f\r\nFORGED"
	standIn = "NAME_NAME_NAME_NAME"

	// namesProgram gives the name to a file, a link, shared memory, a driver and a program,
	// and ends in a fault with a child that does too. With two arguments it prints the name.
	namesProgram = `
	.include "program.inc"
	.macro	try trap, number, a, b, c
	li	r2,\a
	li	r3,\b
	li	r4,\c
	or	r9,r0,\number
	tb0	0,r0,\trap
	or	r0,r0,0
	.endm
	.section NAME_NAME_NAME_NAME, "ax"
	.globl	_start
_start:	or	r14,r0,r2
	cmp	r2,r2,1
	bb1	le,r2,2f
	cmp	r2,r14,3
	bb1	ne,r2,NAME_NAME_NAME_NAME
	try	BCS, WRITE, 1, name, 19
2:
	try	BCS, OPEN, name, 0, 0
	or	r6,r0,r2
	or	r5,r0,2
	or	r7,r0,0
	try	DGUX, MMAP, 0, PAGE, 1
	ld	r14,r2,0
	try	BCS, WRITE, 9, name, 19
	try	BCS, 11, 0, 0, 0	; fork
	bcnd	ne0,r2,1f
	try	BCS, 8, name, arguments, arguments	; execve
1:	try	BCS, 67, -1, 0, 0	; waitpid
NAME_NAME_NAME_NAME:
	st	r0,r0,0
	.data
arguments:
	.word	name, name, 0
name:	.asciz	"NAME_NAME_NAME_NAME"
`
	// namesDriver leaks memory, asks for a node of the name, and halts the system at the end.
	namesDriver = `
	.include "macros.inc"
	.globl	driver_init, driver_exit
driver_init:
	enter
NAME_NAME_NAME_NAME:
	or	r2,r0,8
	or	r3,r0,8
	bsr	vm_get_wired_memory
	or	r14,r0,r2
	or	r3,r0,8
	bsr	vm_release_wired_memory
	ld	r2,r14,0
	li	r2,name
	li	r3,entries
	bsr	aviion_create_node
	or	r2,r0,0
	leave
driver_exit:
NAME_NAME_NAME_NAME.2:
	bsr	sc_panic
entries:
	.space	20
name:	.asciz	"NAME_NAME_NAME_NAME"
`
)

func TestGuestsNamesStayText(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("this host may refuse the name of a file")
	}
	dir := t.TempDir()
	write := func(name string, data []byte, err error) {
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name), bytes.ReplaceAll(data, []byte(standIn), []byte(hostile)), 0o755)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	options := asm.Options{Files: guest.With(os.DirFS("../../internal/demo/demos")), IncludeDirs: []string{guest.IncludeDir, "."}}
	program, err := asm.Executable(options, asm.Text("p.s", namesProgram))
	write("program", program, err)
	write(hostile, program, err)
	driver, err := asm.Object(options, asm.Text("d.s", namesDriver))
	write("driver.o", driver, err)
	driver, err = asm.Object(options, asm.Text("d.s", ".globl driver_init\ndriver_init: bsr "+standIn))
	write("undefined.o", driver, err)
	write("script", []byte("#!"+standIn), nil)
	write(hostile+".case", []byte("command: run --strace --driver driver.o program\nstderr: other\ntrace: other"), nil)

	looks := " -e ps -e bt -e disas -e maps -e why -e walk -e heap -e 'x/i $pc' -e 'why 0x80000000 process 2' -e 'walk 0x80000000 process 2'" +
		" -e 'x/s 0x80000000 process 2' -e 'frame 5' -e 'frame 6' -e 'frame 7' -e 'frame 8' -e 'frame 9'"
	session := "-e 'catch warning' -e 'catch exec' -e 'catch exit' -e 'catch signal' -e c -e bt -e c" + looks + " -e c" + looks + strings.Repeat(" -e c", 4)
	for _, command := range []string{
		"run --strace --driver driver.o --trace t program", "run --driver undefined.o program", "run script",
		"run --trace other --driver driver.o $NAME", "run --max-instructions 90 --save snapshot $NAME; rm $NAME; aviion run --restore snapshot; cp program $NAME",
		"trace show t; cat t", "trace show --json t", "trace show --summary t", "trace show --summary --json t", "trace show --chrome chrome t; cat chrome",
		"trace diff t other", "test --junit junit .; cat junit",
		"disasm --data program", "disasm driver.o", "disasm undefined.o", "asm -o out undefined.o",
		"debug --json -e c $NAME 1 2",
		"debug --driver driver.o " + session + " program", "debug --json --driver driver.o " + session + " program",
	} {
		cmd := exec.Command("sh", "-c", "IFS=; aviion "+command)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "NAME="+hostile)
		out, _ := cmd.CombinedOutput()
		if !bytes.Contains(out, []byte("[2J")) {
			t.Errorf("%.40s: the name is not in:\n%q", command, out)
		}
		for line := range strings.Lines(strings.ReplaceAll(string(out), "\t", " ")) {
			line = strings.TrimSuffix(line, "\n")
			if input.Printable(line) != line || strings.HasPrefix(strings.TrimSpace(line), "FORGED") {
				t.Errorf("%.40s: %q", command, line)
			}
		}
	}
}
