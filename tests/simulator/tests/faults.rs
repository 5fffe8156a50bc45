//! Each check, proved with a small faulty kernel and with its correct twin.

mod support;

use support::run;

/// Whatever the order of the threads, `faulty` is caught and `correct` is not.
fn catches(fault: &str, faulty: &str, correct: &str, blocks: u32, threads: u32) {
    for seed in 0..8 {
        let error = run(faulty, blocks, threads, seed).expect_err(faulty);
        assert!(error.contains(fault), "{error}");
        run(correct, blocks, threads, seed).unwrap();
    }
}

#[test]
fn unknown_instructions() {
    catches("unknown instruction", "frob.u32 %x, %t;", "not.b32 %x, %t;", 1, 1);
    catches("unknown instruction", "mul.f32 %x, %t, %t;", "mul.rn.f32 %x, %t, %t;", 1, 1);
    catches(
        "unknown instruction",
        "ld.global.nc.u32 %x, [%own];",
        "ld.global.u32 %x, [%own];",
        1,
        1,
    );
}

#[test]
fn out_of_bounds_accesses() {
    catches(
        "out-of-bounds",
        "ld.global.u32 %x, [%data+1024];",
        "ld.global.u32 %x, [%data+1020];",
        1,
        1,
    );
    catches("out-of-bounds", "st.global.u32 [%data+-4], 1;", "st.global.u32 [%data], 1;", 1, 1);
    catches("out-of-bounds", "st.shared.u32 [pool+256], 1;", "st.shared.u32 [pool+252], 1;", 1, 1);
}

#[test]
fn misaligned_accesses() {
    catches("misaligned", "ld.global.u64 %a, [%data+4];", "ld.global.u64 %a, [%data+8];", 1, 1);
}

#[test]
fn uninitialised_reads() {
    for place in ["global.u32 %x, [%fresh]", "shared.u32 %x, [pool]"] {
        let correct = format!("st.global.u32 [%fresh], 1; st.shared.u32 [pool], 1; ld.{place};");
        catches("uninitialised", &format!("ld.{place};"), &correct, 1, 1);
    }
}

#[test]
fn races_between_threads_even_within_a_warp() {
    let (write, read) = ("st.global.u32 [%own], %t;", "ld.global.u32 %x, [%own+4];");
    catches("data race", &format!("{write} {read}"), &format!("{write} bar.sync 0; {read}"), 1, 2);
    catches("data race", &format!("{read} {write}"), &format!("{read} bar.sync 0; {write}"), 1, 64);
    catches("data race", "st.shared.u32 [pool], %t;", "@%first st.shared.u32 [pool], %t;", 1, 64);
}

#[test]
fn races_between_blocks_and_with_atomics() {
    let add = "atom.global.add.u32 %x, [%data], 1;";
    catches("data race", "bar.sync 0; st.global.u32 [%own], %b; bar.sync 0;", add, 2, 1);
    catches("data race", &format!("{add} ld.global.u32 %x, [%data];"), add, 2, 1);
}

/// Each block writes its word, all meet, and each reads its neighbour's.
fn grid_barrier(release: &str, acquire: &str) -> String {
    format!(
        "mad.wide.u32 %a, %b, 4, %data; setp.eq.u32 %p, %t, 33; @%p st.global.u32 [%a+4], 7;
        bar.sync 0; @!%first bra done;
        {release} atom.relaxed.gpu.global.add.u32 %x, [%data], 1;
        spin: ld.relaxed.gpu.global.u32 %x, [%data]; setp.lt.u32 %p, %x, %nctaid.x; @%p bra spin; {acquire}
        done: bar.sync 0; ld.global.u32 %x, [%a+8];"
    )
}

const FENCE: &str = "fence.acq_rel.gpu;";

#[test]
fn a_grid_barrier_without_either_of_its_fences() {
    catches("data race", &grid_barrier("", FENCE), &grid_barrier(FENCE, FENCE), 3, 64);
    catches("data race", &grid_barrier(FENCE, ""), &grid_barrier(FENCE, FENCE), 3, 64);
}

#[test]
fn a_grid_barrier_among_more_blocks_than_are_resident() {
    run(&grid_barrier(FENCE, FENCE), 2, 256, 1).unwrap();
    assert!(run(&grid_barrier(FENCE, FENCE), 3, 256, 1).unwrap_err().contains("deadlock"));
}

#[test]
fn divergent_barriers_and_shuffles() {
    let below = |limit: u32, statement: &str| {
        format!("setp.lt.u32 %p, %t, {limit}; @!%p bra past; {statement} past:")
    };
    let shuffle = "shfl.sync.bfly.b32 %x, %t, 1, 31, -1;";
    catches("divergent barrier", &below(5, "bar.sync 0;"), &below(64, "bar.sync 0;"), 1, 64);
    catches("divergent barrier", &below(32, "bar.sync 0;"), &below(0, "bar.sync 0;"), 1, 64);
    catches("divergent shuffle", &below(16, shuffle), &below(32, shuffle), 1, 64);
}

#[test]
fn launches_beyond_the_limits() {
    for (blocks, threads) in [(1, 1025), (1, 1024), (0, 32), (1, 0)] {
        assert!(run("", blocks, threads, 1).unwrap_err().contains("beyond the device's limits"));
    }
}

#[test]
fn the_seed_fixes_the_order_of_threads() {
    let tickets = |seed| {
        run("atom.global.add.u32 %x, [%data+1020], 1; st.global.u32 [%own], %x;", 1, 128, seed)
            .unwrap()
            .1
    };
    assert_eq!(tickets(1), tickets(1));
    assert_ne!(tickets(1), tickets(2));
}

#[test]
fn sectors_are_counted_per_warp() {
    let traffic = |body| {
        let counts = run(body, 1, 32, 1).unwrap().0.global;
        [counts.requests, counts.sectors, counts.coalesced_sectors, counts.packed_sectors]
    };
    assert_eq!(traffic("ld.global.u32 %x, [%own];"), [1, 4, 4, 4]);
    assert_eq!(traffic("ld.global.u32 %x, [%own+4];"), [1, 5, 4, 4]);
    assert_eq!(traffic("ld.global.u32 %x, [%data];"), [1, 1, 1, 1]);
    assert_eq!(traffic("mad.wide.u32 %a, %t, 32, %data; ld.global.u32 %x, [%a];"), [1, 32, 4, 4]);
    assert_eq!(
        traffic("and.b32 %y, %t, 7; setp.eq.u32 %p, %y, 0; @%p ld.global.u32 %x, [%own];"),
        [1, 4, 4, 1]
    );
}

#[test]
fn a_warps_barrier_orders_its_own_lanes_and_no_others() {
    let exchange = |barrier: &str, distance: u32| {
        format!(
            "st.global.u32 [%own], %t; {barrier} xor.b32 %y, %t, {distance}; mad.wide.u32 %a, %y, 4, %data; ld.global.u32 %x, [%a];"
        )
    };
    let barrier = "bar.warp.sync -1;";
    catches(
        "data race",
        &exchange("shfl.sync.idx.b32 %x, %t, 0, 31, -1;", 1),
        &exchange(barrier, 1),
        1,
        64,
    );
    catches("data race", &exchange(barrier, 32), &exchange(barrier, 31), 1, 64);
    catches("divergent", &format!("@%first {barrier}"), barrier, 1, 32);
}

#[test]
fn threads_may_write_different_bytes_of_a_word() {
    let own_byte = "mad.wide.u32 %a, %t, 1, %data; st.global.b8 [%a], %t;";
    catches("data race", "st.global.b8 [%data+1], %t;", own_byte, 1, 4);
    let read = "ld.global.u32 %x, [%data];";
    catches(
        "data race",
        &format!("{own_byte} {read}"),
        &format!("{own_byte} bar.sync 0; {read}"),
        1,
        4,
    );
    catches(
        "uninitialised",
        "st.shared.b8 [pool], 1; ld.shared.u32 %x, [pool];",
        "st.shared.b8 [pool], 1; ld.shared.s8 %x, [pool];",
        1,
        1,
    );
}
