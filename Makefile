GOLANGCI_LINT = github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
COMMIT = $(shell git describe --always --abbrev=40 --dirty --exclude '*' 2>/dev/null)
FUZZTIME = 2m
NPM_INSTALL = npm install --no-save --no-package-lock --no-audit --no-fund --ignore-scripts
RELEASES = 6a2542b

.PHONY: build window libc dap-client test test-interpreter test-arm64 test-web test-dist api lint fetch-linter fuzz bench web dist clean

# With no cgo the program is static, and starts sooner.
build:
	CGO_ENABLED=0 go build -ldflags "-X aviion/internal/version.commit=$(COMMIT)" -o bin/aviion ./cmd/aviion

# On Linux this and lint need cgo and X11's headers: see docs/guides/window.md.
window: build
	go build -tags window -o bin/ ./cmd/aviion-window

# The C library's archives are committed. Run this after a change to guest/libc, guest/include or the compiler.
libc:
	go run ./internal/mklibc

# The tests of aviion dap use VS Code's own client, and skip without it.
dap-client:
	$(NPM_INSTALL) --prefix bin/dap-client @vscode/debugadapter-testsupport@1.68.0

test:
	AVIION_ENGINE=jit go test ./...

# After make test, Go's cache keeps this to the packages that choose an engine.
test-interpreter:
	AVIION_ENGINE=interpreter go test ./...

# The translator's other back end, in lock step with the interpreter. This needs qemu-user.
test-arm64:
	GOARCH=arm64 go test -exec qemu-aarch64 ./cpu/m88k

# The site in headless Chromium, which must be on the PATH. The screenshots go to bin/screenshots.
test-web: web
	$(NPM_INSTALL) --prefix bin/web-client playwright-core@1.64.1
	NODE_PATH=bin/web-client/node_modules node --test internal/web/browser_test.cjs

# This host's archive, used as its own README says.
test-dist:
	go test -tags dist -count 1 ./internal/dist

# This needs the releases' commits, so a shallow clone will not do.
api:
	go -C internal/apicheck test .
	@set -e; old=$$(mktemp -d); trap 'rm -rf "$$old"' EXIT; for release in $(RELEASES); do \
		echo "comparing the exported API with $$release"; \
		git archive --prefix=$$release/ -o "$$old/tar" $$release; \
		tar -xf "$$old/tar" -C "$$old"; \
		go -C internal/apicheck run . "$$old/$$release" "$(CURDIR)"; \
	done

# Optimising the linter takes longer than it saves.
lint:
	go vet -tags window,dist ./...
	go run -gcflags 'github.com/...=-N -l' $(GOLANGCI_LINT) run --build-tags window,dist ./...

fetch-linter:
	go install -n $(GOLANGCI_LINT) >/dev/null 2>&1

# Before Go 1.27 a run can fail just because its time has ended (golang/go#75804).
FUZZVERDICT = { print } /^ok/ || /^ +context deadline exceeded$$/ { passed = 1 } /Failing input/ { found = 1 } END { exit found || !passed }

fuzz:
	@grep -ro --include='*_test.go' '^func Fuzz[A-Za-z]*' . | while IFS=': ' read -r file _ name; do \
		echo "$$file: $$name"; \
		go test "$$(dirname "$$file")" -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 1x 2>&1 | awk '$(FUZZVERDICT)' || exit; \
	done

bench: build
	go run ./internal/bench $(BENCH)

web:
	go run ./internal/web -commit "$(COMMIT)"

# TARGETS chooses the hosts, as in TARGETS="linux/amd64 windows/amd64".
dist:
	go run ./internal/dist -commit "$(COMMIT)" $(if $(TARGETS),-targets "$(TARGETS)")

clean:
	rm -rf bin dist
