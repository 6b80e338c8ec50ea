package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

// density prints how many host instructions each back end executes for a guest
// instruction, over the start of each program. It reads QEMU's log, so it needs no
// such host.
func (b *bench) density() error {
	const guestInstructions = 5_000_000
	fmt.Println("\nhost instructions for each guest instruction")
	for _, host := range [][2]string{{"amd64", "qemu-x86_64"}, {"arm64", "qemu-aarch64"}} {
		binary := filepath.Join(b.scratch, "aviion-"+host[0])
		build := exec.Command("go", "build", "-o", binary, "./cmd/aviion")
		build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOARCH="+host[0]), os.Stderr
		if err := build.Run(); err != nil {
			return err
		}
		fmt.Print(host[0])
		for _, name := range integerPrograms {
			// The filter leaves out the Go program, which is linked below 4 GiB.
			cmd := exec.Command(host[1], "-cpu", "max", "-d", "in_asm,exec,nochain", "-dfilter", "0x100000000..0xffffffffffff",
				binary, "run", "--max-instructions", strconv.Itoa(guestInstructions), byGCC("bench-"+name))
			log, err := cmd.StderrPipe()
			if err == nil {
				err = cmd.Start()
			}
			if err != nil {
				return err
			}
			fmt.Printf("  %s %.1f", name, float64(countInstructions(log))/guestInstructions)
			_ = cmd.Wait() // its status is that of the limit
		}
		fmt.Println()
	}
	return nil
}

// countInstructions adds up the lengths of the blocks that QEMU executed. It lists
// a block's instructions once, and then names its address at each execution.
func countInstructions(log io.Reader) (total int) {
	lengths, block := map[uint64]int{}, uint64(0)
	for lines := bufio.NewScanner(log); lines.Scan(); {
		switch line := lines.Text(); {
		case strings.HasPrefix(line, "Trace"):
			if fields := strings.SplitN(line, "/", 3); len(fields) == 3 {
				address, _ := strconv.ParseUint(fields[1], 16, 64)
				total += lengths[address]
			}
		case strings.HasPrefix(line, "IN:"):
			block = 0
		case strings.HasPrefix(line, "0x"):
			address, text, _ := strings.Cut(line[2:], ":")
			if block == 0 {
				block, _ = strconv.ParseUint(address, 16, 64)
				lengths[block] = 0
			}
			// The bytes of a long x86 instruction go on in a line with no mnemonic.
			if strings.Contains(strings.TrimSpace(text), "  ") {
				lengths[block]++
			}
		}
	}
	return total
}
