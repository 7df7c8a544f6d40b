# shellcheck shell=bash disable=SC2154 # build and part come from tests/run
# Runs suites and counts their results. A suite that crashes, hangs or runs nothing has failed.

logs=$build/logs
# Many times what the slowest suite takes on two busy cores: it ends a hang, and times nothing.
longest=900

# tally LABEL PASSED FAILED [LOG]
tally() {
    local verdict=ok details=""
    if (($3 > 0)); then
        verdict=FAILED
        if [[ -n ${4:-} ]]; then
            details=$'\n'$({
                grep -aE '^not ok|\[  FAILED  \]' "$4" | head -n 20
                grep -avE '^ok |\[ RUN  |  OK \]' "$4" | tail -n 40
                echo "The full output is in $4"
            } | cut -c 1-300 | sed 's/^/    | /')
        fi
    fi
    echo "$2 $3" >>"$logs/$part.count"
    printf '%-7s %-44s %5d of %-5d %4d s%s\n' "$verdict" "$part: $1" "$2" "$(($2 + $3))" \
        "$SECONDS" "$details"
}

# Each of these reads a suite's output and prints "PASSED FAILED".

# The Test Anything Protocol, which busted and the project's own scripts speak.
count_tap() {
    awk '/^ok / && !/# *SKIP/ { passed++ } /^not ok / { failed++ }
        END { print passed + 0, failed + 0 }'
}

# A suite that ends with its own count.
count_total() {
    awk '/^[0-9]+ passed, [0-9]+ failed/ { passed = $1; failed = $3 }
        END { print passed + 0, failed + 0 }'
}

# cmocka programs under `ctest --verbose`.
count_ctest() {
    awk '/\[ RUN      \]/ { started++ } /\[       OK \]/ { passed++ }
        /\[  SKIPPED \]/ && started > passed + skipped { skipped++ }
        /Test +#[0-9]+: / {
            lost = started - passed - skipped
            all_passed += passed
            all_failed += lost > 0 ? lost : started == 0 || $0 !~ / Passed /
            started = passed = skipped = 0
        }
        END { print all_passed + 0, all_failed + 0 }'
}

# A single test, which its exit status decides.
count_status() {
    echo 1 0
}

# suite FORMAT LABEL COMMAND...
suite() {
    local format=$1 label=$2 passed failed status=0
    local log=$logs/$part-${label//[^[:alnum:]]/-}.log
    shift 2
    timeout --foreground --kill-after=10 "$longest" "$@" >"$log" 2>&1 || status=$?
    read -r passed failed < <("count_$format" <"$log")
    if ((failed == 0 && (status != 0 || passed == 0))); then
        echo "The suite ended with status $status." >>"$log"
        failed=1
        [[ $format != status ]] || passed=0
    fi
    tally "$label" "$passed" "$failed" "$log"
}

# prepare TREE "TARGETS" [CMAKE OPTION...]: builds with the tests. Only a failure is counted.
prepare() {
    local log=$logs/$part-build.log targets
    read -r -a targets <<<"$2"
    { configure "$1" "${@:3}" -DBLOCH_TESTS=ON && compile "$1" "${targets[@]}"; } &>"$log" || {
        tally build 0 1 "$log"
        return 1
    }
}
