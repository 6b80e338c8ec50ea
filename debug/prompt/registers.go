package prompt

import (
	"fmt"
	"strings"

	"aviion/addr"
	"aviion/cpu/m88k"
	"aviion/debug"
	"aviion/mmu/cmmu"
)

func (c *call) registers() error {
	of, err := c.qualifiers()
	if err != nil {
		return err
	}
	r, err := c.d.Registers(of.PID)
	if err != nil && of.PID != 0 {
		return err
	}
	values := map[string]uint32{"pc": uint32(r.PC), "psr": uint32(r.PSR), "fpsr": r.FPSR, "fpcr": r.FPCR, "sp": r.R[31], "fp": r.R[30]}
	for n, value := range r.R {
		values[fmt.Sprint("r", n)] = value
	}
	// The other registers belong to the processor, not to a process.
	for _, name := range debug.RegisterNames() {
		if _, known := values[name]; !known && of.PID == 0 && name != "count" && name != "process" && name != "processor" {
			value, _ := c.d.Register(name)
			values[name] = uint32(value)
		}
	}
	names := strings.Fields(strings.ToLower(strings.ReplaceAll(c.rest, "$", "")))
	c.value = values
	if len(names) == 0 {
		for first := range 8 {
			var cells []string
			for n := first; n < 32; n += 8 {
				cells = append(cells, fmt.Sprintf("r%-4d%s", n, hex(r.R[n])))
			}
			c.linef("%s", strings.Join(cells, "   "))
		}
		names = strings.Fields("pc psr fpsr fpcr" + choose(of.PID == 0, " epsr sxip snip sfip dmt0 dmt1 dmt2 vbr sapr uapr pfsr", ""))
	} else {
		c.value = pick(values, names)
	}
	for _, name := range names {
		value, ok := values[name]
		if !ok {
			return fmt.Errorf("there is no register %.40q", name)
		}
		c.linef("%-5s%s  %s", name, hex(value), c.decode(name, values, r, of.PID))
	}
	return nil
}

func pick(values map[string]uint32, names []string) map[string]uint32 {
	picked := map[string]uint32{}
	for _, name := range names {
		if value, ok := values[name]; ok {
			picked[name] = value
		}
	}
	return picked
}

// bitNames names the bits that are set, from bit top downwards. A dot in names
// stands for an unnamed bit.
func bitNames(value uint32, top int, names string) string {
	var set []string
	for i, name := range strings.Fields(names) {
		if value>>(top-i)&1 != 0 && name != "." {
			set = append(set, name)
		}
	}
	return strings.Join(set, " ")
}

func join(separator string, parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

func (c *call) decode(name string, values map[string]uint32, r debug.Registers, pid int) string {
	value := values[name]
	symbol := func(a addr.Logical, psr m88k.PSR) string {
		text := c.d.Describe(debug.Place{Address: uint32(a), Space: debug.User + debug.Space(psr.Space()), PID: pid})
		return choose(text == "", "", "<"+text+">")
	}
	switch name {
	case "pc":
		return join(", ", symbol(r.PC, r.PSR), choose(r.After == r.PC+4, "", fmt.Sprint("in a delay slot before ", r.After)))
	case "psr", "epsr":
		return join(": ", m88k.PSR(value).Space().String(), join(" ", bitNames(value, 31, "MODE BO SER C"), bitNames(value, 3, "SFD1 MXM IND SFRZ")))
	case "sxip", "snip", "sfip":
		psr := choose(r.PSR&m88k.SFRZ == 0, r.PSR, m88k.PSR(values["epsr"]))
		return join(" ", choose(m88k.IP(value)&m88k.V == 0, "not valid", "V"), bitNames(value, 0, "E"), symbol(m88k.IP(value).Address(), psr))
	case "dmt0", "dmt1", "dmt2":
		return describeTransaction(m88k.DMT(value), values["dma"+name[3:]], values["dmd"+name[3:]])
	case "fpsr":
		return bitNames(value, 4, "AFINV AFDVZ AFUNF AFOVF AFINX")
	case "fpcr":
		rounding := [...]string{"to nearest", "toward zero", "toward minus infinity", "toward plus infinity"}[value>>14&3]
		return join(": ", "round "+rounding, bitNames(value, 4, "EFINV EFDVZ EFUNF EFOVF EFINX"))
	case "sapr", "uapr":
		return choose(value&1 == 0, "translation is off", fmt.Sprint("segment table at ", cmmu.Descriptor(value).Address()))
	case "pfsr":
		return cmmu.FaultIn(value).String() + choose(value == 0, "", ", PFAR "+hex(values["pfar"]))
	case "vbr", "pfar":
		return ""
	default:
		return join("  ", fmt.Sprint(int32(value)), symbol(addr.Logical(value), r.PSR))
	}
}

func describeTransaction(t m88k.DMT, address, data uint32) string {
	if t&m88k.DMTValid == 0 {
		return "not valid"
	}
	what := choose(t&m88k.DMTWrite == 0, fmt.Sprintf("load r%d from", t.Register()), "store "+hex(data)+" to")
	flags := join(" ", bitNames(uint32(t), 15, "BO DAS DOUB1 LOCK"), bitNames(uint32(t), 6, "SD . . . . WRITE VALID"))
	return fmt.Sprintf("%s %s %s, bytes %04b: %s", what, choose(t&m88k.DMTSupervisor == 0, "user", "supervisor"), hex(address), t.Enables(), flags)
}
