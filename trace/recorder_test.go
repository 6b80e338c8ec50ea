package trace

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"

	"aviion/cpu/m88k/asm"
	"aviion/event"
	"aviion/kernel/vm"
	"aviion/machine"
	"aviion/object"
)

const fastKinds = AllKinds &^ SlowKinds

// run is something to record. Each call of config gives it a directory of its own.
type run struct {
	config func(testing.TB) machine.Config
	kinds  event.Kind
	has    string // in its trace
}

func runs() map[string]run {
	return map[string]run{
		"crowd":    {func(t testing.TB) machine.Config { return hosted(t, assemble(t, asm.Executable, crowd)) }, fastKinds, " paging swap-in "},
		"dma":      {dmaDemo, fastKinds, " dma transfer-board "},
		"process":  {func(t testing.TB) machine.Config { return userGuest(t, "process") }, DefaultKinds, ` file remove tree=0 path="letters"`},
		"testm88k": {func(t testing.TB) machine.Config { return bareGuest(t, "hello") }, AllKinds, " walk code "},
		"av4300": {func(t testing.TB) machine.Config {
			disk := temporary(t, "disk", strings.Repeat("sector", 4096))
			config := machine.Config{Memory: 4 << 20, System: machine.AV4300{Drives: []machine.Drive{{Path: disk, ReadOnly: true}}}}
			config.Host.Stdin = strings.NewReader("help\nexamine 0\nhalt\n")
			return config
		}, fastKinds, ` input -> ok data="x"`},
	}
}

func TestTracesAreTheSameInAnyDirectoryOnEitherEngineAndVerify(t *testing.T) {
	for name, run := range runs() {
		t.Run(name, func(t *testing.T) {
			first, second := run.config(t), run.config(t)
			first.Engine, second.Engine = machine.Interpreter, machine.JIT
			trace := record(t, first, Options{Kinds: run.kinds})
			if other := record(t, second, Options{Kinds: run.kinds}); other != trace {
				t.Errorf("the traces differ: %v", must(diff(trace, other, Comparison{})).Difference)
			}
			if !strings.Contains(trace, run.has) {
				t.Errorf("the trace lacks %q", run.has)
			}
			wantEqual(t, verify(t, trace, Comparison{}, "", nil))
		})
	}
}

func TestSavesChangeNoEvent(t *testing.T) {
	for name, run := range runs() {
		t.Run(name, func(t *testing.T) {
			var whole bytes.Buffer
			options := Options{Kinds: run.kinds}
			r := recordTo(t, "", &whole, run.config(t), options)
			r.Run(math.MaxUint64)
			length := r.Machine.Clock.Instructions()
			r.Close()

			var parts []string
			random, config := rand.New(rand.NewPCG(7, length)), run.config(t)
			for stdin, stop := config.Host.Stdin, (machine.Stop{}); !stop.Final(); config.Host.Stdin = stdin {
				var part bytes.Buffer
				r := recordTo(t, "", &part, config, options)
				stop = r.Run(random.Uint64N(length / 3))
				r.Close()
				parts, config = append(parts, part.String()), must(machine.ReadSnapshot("saved", must(r.Machine.Snapshot()))).Config()
				r.Machine.Close()
			}
			joined := strings.Join(parts, "")
			wantEqual(t, must(diff(whole.String(), joined, Comparison{})))
			if events(joined) != events(whole.String()) {
				t.Error("the events are not the same, byte for byte")
			}
			last := parts[len(parts)-1]
			wantEqual(t, verify(t, last, Comparison{}, "", nil))
			wantEqual(t, must(diff(whole.String(), last, Comparison{})))
		})
	}
}

func TestKindsAndFiltersOnlyLeaveLinesOut(t *testing.T) {
	all := record(t, userGuest(t, "process"), Options{Kinds: AllKinds}, 3000)
	for name, options := range map[string]Options{
		"fast":      {Kinds: fastKinds},
		"no walk":   {Kinds: DefaultKinds},
		"process":   {Kinds: AllKinds, Filter: Filter{PIDs: Ranges{{3, 4}}}},
		"counts":    {Kinds: AllKinds, Filter: Filter{Counts: Ranges{{100, 180}, {2000, 2000}}}},
		"addresses": {Kinds: AllKinds, Filter: Filter{Addresses: Ranges{{0x10300, 0x103ff}, {0xefffffc1, 0xefffffff}}}},
	} {
		var want strings.Builder
		for r := must(NewReader("all", strings.NewReader(all))); ; {
			e := must(r.Next())
			if e == nil {
				break
			} else if e.Kind&options.Kinds != 0 && options.Filter.Passes(e) {
				want.WriteString(e.Text + "\n")
			}
		}
		got := record(t, userGuest(t, "process"), options, 3000)
		if events(got) != want.String() || want.Len() == 0 || want.Len() == len(events(all)) {
			t.Errorf("%s: %d bytes of events, want %d of %d", name, len(events(got)), want.Len(), len(events(all)))
		}
		wantEqual(t, verify(t, got, Comparison{}, "", nil))
		wantEqual(t, must(diff(all, got, Comparison{})))
	}
}

func TestCachedLinesAreThePrinters(t *testing.T) {
	var file, want bytes.Buffer
	r := recordTo(t, "", &file, userGuest(t, "process"), Options{Kinds: event.KindInstruction | fastKinds&^KindFile})
	r.Machine.Events.Listen(event.KindInstruction|fastKinds, func(e event.Event) { want.WriteString(lineOf(r.Machine, e) + "\n") })
	r.Run(math.MaxUint64)
	r.Close()
	if events(file.String()) != want.String() {
		t.Error("they differ")
	}
}

// fullDisk takes so many bytes.
type fullDisk struct{ room int }

func (d *fullDisk) Write(data []byte) (int, error) {
	d.room -= len(data)
	if d.room < 0 {
		return 0, syscall.ENOSPC
	}
	return len(data), nil
}

func TestAFailedWriteIsAnErrorAndStopsTheRun(t *testing.T) {
	for _, name := range []string{"t", "t.gz", "t.zst"} {
		r := recordTo(t, name, &fullDisk{1000}, bareGuest(t, "hello"), Options{})
		r.Run(math.MaxUint64)
		if !errors.Is(r.Close(), syscall.ENOSPC) {
			t.Errorf("%s: no error", name)
		}
	}
	endless := machine.Config{System: machine.TestM88K{Image: must(object.LoadRaw("loop", []byte{0xc0, 0, 0, 0}, 0))}}
	r := recordTo(t, "t", &fullDisk{1 << 20}, endless, Options{})
	if stop := r.Run(math.MaxUint64); stop.Reason != machine.Interrupted || !errors.Is(r.Close(), syscall.ENOSPC) {
		t.Errorf("stopped with %+v", stop)
	}
}

// TestHeadersCarryEveryField fails when a configuration gains a field that a replay would lack.
func TestHeadersCarryEveryField(t *testing.T) {
	var fill func(v reflect.Value)
	fill = func(v reflect.Value) {
		for field, v := range v.Fields() {
			switch {
			case !v.CanSet() || slices.Contains(strings.Fields("Engine Host LogLevel LogFormat Devices System Program Image Contents Strace Drivers Kernel Path NVRAM CDROM"), field.Name):
			case v.Kind() == reflect.Struct:
				fill(v)
			case v.Kind() == reflect.Pointer:
				v.Set(reflect.New(v.Type().Elem()))
				fill(v.Elem())
			case v.Kind() == reflect.Slice:
				v.Set(reflect.MakeSlice(v.Type(), 1, 1))
				if v.Index(0).Kind() == reflect.Struct {
					fill(v.Index(0))
				}
			case v.Kind() == reflect.String:
				v.SetString("a \"\xff\n" + field.Name)
			case v.Kind() == reflect.Array:
				v.Index(0).SetUint(2)
			case v.Kind() == reflect.Bool:
				v.SetBool(true)
			default:
				v.Set(reflect.ValueOf(len(field.Name)).Convert(v.Type()))
			}
		}
	}
	h, board := machine.Hosted{VM: &vm.Config{}}, machine.AV4300{}
	fill(reflect.ValueOf(&h).Elem())
	fill(reflect.ValueOf(&board).Elem())
	board.Model, board.Drives[0].Path = machine.AViiON4600, "drive 0"
	for _, system := range []machine.System{h, board} {
		want, header := machine.Config{System: system}, Header{Kinds: AllKinds}
		fill(reflect.ValueOf(&want).Elem())
		if err := header.describe(want, nil); err != nil {
			t.Fatal(err)
		}
		replay := must(OpenReplay(temporary(t, "trace", string(header.append(nil)))))
		if got := must(replay.header.setup.config(replay.header.Inputs)); !reflect.DeepEqual(got, want) {
			t.Errorf("add the new field to setup:\n got %+v\nwant %+v", got, want)
		}
	}
}
