package trace

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/host"
	"aviion/machine"
)

// overwriter replaces a file's contents just after the first read of any file.
type overwriter struct {
	host.Door
	overwrite func()
}

func (o *overwriter) Call(r host.Request) host.Reply {
	reply := o.Door.Call(r)
	if r.Op == host.OpRead && o.overwrite != nil {
		o.overwrite()
		o.overwrite = nil
	}
	return reply
}

func TestATraceVerifiesThoughTheHostOverwritesItsProgram(t *testing.T) {
	// It reads its own file, and exits with the size plus a constant.
	const source = `
	.include "program.inc"
_start:	li	r2,name
	or	r3,r0,0
	system	BCS, OPEN
	li	r3,buffer
	li	r4,60000
	system	BCS, READ
	addu	r2,r2,%d
	system	BCS, EXIT
name:	.asciz	"/program"
	.bss
buffer:	.space	60000`
	first := assemble(t, asm.Executable, fmt.Sprintf(source, 1))
	second := append(assemble(t, asm.Executable, fmt.Sprintf(source, 2)), "longer"...)
	config := hosted(t, first)
	config.Host.Door = func(live host.Door) host.Door {
		return &overwriter{live, func() { writeFile(t, config.System.(machine.Hosted).Program, second) }}
	}
	var file bytes.Buffer
	r := recordTo(t, "trace", &file, config, Options{})
	stop := r.Run(math.MaxUint64)
	if err := r.Close(); err != nil || stop.Reason != machine.Exited {
		t.Fatal(stop, err)
	}
	if now := must(os.ReadFile(config.System.(machine.Hosted).Program)); !bytes.Equal(now, second) {
		t.Fatal("the program was not overwritten")
	}
	if !strings.Contains(file.String(), fmt.Sprintf("sha256=%x", sha256.Sum256(first))) {
		t.Error("the trace does not carry the program that was started")
	}
	wantEqual(t, verify(t, file.String(), Comparison{}, Program, nil))
}
