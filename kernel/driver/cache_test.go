package driver

import (
	"testing"

	"aviion/event"
)

func (r *rig) withCache() *rig {
	r.config.Data.UseCache(r.config.Code)
	return r
}

// cachePrelude maps the board's memory at r17, inhibited, with 7 in its first word.
const cachePrelude = `
	.macro	set register, value
	argument r2,\value
	li	r3,DATA_CMMU
	st	r2,r3,\register
	.endm

	.macro	command what, address
	call	vm_get_physical_byte_address,\address,0,word
	load	r16,word
	set	CMMU_SAR,r16
	set	CMMU_SCR,\what
	.endm

; The first store to a line goes to memory too, and only the second leaves it dirty.
	.macro	dirty address, value
	st	r0,\address,0
	or	r2,r0,\value
	st	r2,\address,0
	.endm

	.macro	shows address, value
	ld	r2,\address,0
	expect	\value
	.endm

	into	r17,vm_get_unwired_memory,PAGE,PAGE
	call	vm_map_physical_memory,r17,TRANSFER_MEMORY,PAGE,3,MAP_SHARED,1
	dirty	r17,7
`

// Each mistake must really spoil the data, and each remedy really save it.
func TestCacheRules(t *testing.T) {
	const (
		invalidate = "command SCR_COPY_BACK_AND_INVALIDATE_PAGE,r15"
		snoop      = "set CMMU_SCTR,SCTR_SNOOP"
		wire       = "call vm_wire_memory,r15,0,1\ncall vm_unwire_memory,r15,0,1"
	)
	for name, c := range map[string]struct {
		rule          event.Rule
		before, after string
		remedies      []string
		words         string
	}{
		"a line that goes stale": {event.StaleCacheLine, "shows r15,0",
			"culprit: dma TRANSFER_TO_HOST,r15,4\nshows r15,{0|7}", []string{invalidate, snoop, wire}, "will load the older data"},
		"a dirty line that the device misses": {event.DirtyCacheLine, "dirty r15,9",
			"culprit: dma TRANSFER_TO_BOARD,r15,4\nshows r17,{0|9}", []string{"command SCR_COPY_BACK_PAGE,r15", invalidate, snoop, wire}, "gets memory's older data"},
		"a dirty line that overwrites the device's data": {event.DirtyCacheLine, "dirty r15,9",
			"culprit: dma TRANSFER_TO_HOST,r15,4\n" + invalidate + "\nshows r15,{9|7}", []string{invalidate, snoop, wire}, "will overwrite"},
	} {
		t.Run(name, func(t *testing.T) {
			driver := func(remedy string, side int) string {
				return caseDriver(cachePrelude+c.before+"\n"+remedy+"\n"+c.after, side)
			}
			wrong := newRig(t, Warn).withCache().load(driver("", 0)).start().runThrough()
			wrong.wantWarnings(c.rule)
			wantWords(t, wrong.log.String(), "test.o: culprit", c.words)
			for _, remedy := range c.remedies {
				newRig(t, Warn).withCache().load(driver(remedy, 1)).start().runThrough().wantWarnings()
			}
			newRig(t, Warn).load(driver("", 1)).start().runThrough().wantWarnings()
		})
	}
}

func TestWriteThroughGoesStaleWhereInhibitedDoesNot(t *testing.T) {
	const through = "call vm_map_physical_memory,r14,TRANSFER_MEMORY,PAGE,3,MAP_SHARED,1+VM_MMAP_WRITE_THROUGH_MASK\n"
	text := cachePrelude + through + `
	li	r16,DATA_CMMU+CMMU_SCTR
	shows	r16,0			; the kernel leaves snooping off
	dirty	r14,8
	dma	TRANSFER_TO_HOST,r15,4
	shows	r15,8			; the store went through
	call	vm_wire_memory,r15,0,1
	st	r0,r15,0
	dma	TRANSFER_TO_BOARD,r15,4
	call	vm_unwire_memory,r15,0,1
	shows	r14,{8|0}
	call	vm_unmap_physical_memory,r14,PAGE,1
	` + through + `
	shows	r14,0			; a new mapping starts with no lines
	shows	r17,0
	dirty	r15,5
	command	SCR_COPY_BACK_PAGE,r15
	dma	TRANSFER_TO_BOARD,r15,4
	shows	r17,5
	call	vm_unmap_physical_memory,r14,PAGE,1`
	newRig(t, Warn).withCache().load(caseDriver(text, 0)).start().runThrough().wantWarnings()
	newRig(t, Warn).load(caseDriver(text, 1)).start().runThrough().wantWarnings()
}
