//! Single instructions, against values worked out from the PTX ISA's text.

mod support;

use support::run;

/// What `%x` holds in each lane of a warp after `body`.
fn lanes(body: &str) -> Vec<i32> {
    let (_, words) = run(&format!("{body} st.global.u32 [%own], %x;"), 1, 32, 1).unwrap();
    words[..32].iter().map(|&word| word as i32).collect()
}

#[test]
fn dp4a_adds_the_products_of_signed_bytes() {
    // 127 · 2 + (−128) · (−128) + (−1) · 3 + 5 · 7, and then 1000.
    assert_eq!(lanes("dp4a.s32.s32 %x, 0x7F80FF05, 0x02800307, 1000;")[0], 17_670);
}

#[test]
fn a_shuffle_reads_the_lane_of_its_low_five_bits() {
    assert_eq!(lanes("shfl.sync.idx.b32 %x, %t, 37, 31, -1;"), [5; 32]);
}

#[test]
fn a_ballot_has_a_bit_per_lane() {
    assert_eq!(lanes("setp.lt.u32 %p, %t, 5; vote.sync.ballot.b32 %x, %p, -1;"), [31; 32]);
}

#[test]
fn redux_compares_as_signed_and_needs_sm_80() {
    assert_eq!(lanes("sub.s32 %y, 20, %t; redux.sync.min.s32 %x, %y, -1;"), [-11; 32]);
    let module = ".target sm_70\n.visible .entry test() { .reg .b32 %x; redux.sync.min.s32 %x, 1, -1; ret; }";
    assert!(warpsearch_simulator::Module::parse(module).err().unwrap().contains("sm_80"));
}

#[test]
fn bits_are_counted_and_funnelled() {
    assert_eq!(lanes("popc.b32 %x, 0x80000107;")[0], 5);
    assert_eq!(lanes("shf.l.wrap.b32 %x, 0x80000000, 3, 33;")[0], 7);
    assert_eq!(lanes("shf.r.wrap.b32 %x, 0x10, 1, 4;")[0], 0x1000_0001);
}

#[test]
fn floats_are_truncated_divided_and_tested() {
    let float = |body: &str| f32::from_bits(lanes(body)[0] as u32);
    assert_eq!(float("abs.f32 %x, 0fC0300000;"), 2.75);
    assert_eq!(float("cvt.rzi.f32.f32 %x, 0fC0300000;"), -2.0);
    assert_eq!(float("div.rn.f32 %x, 0f3F800000, 0f40400000;").to_bits(), 0x3EAA_AAAB);
    assert_eq!(float("rcp.rn.f32 %x, 0f40400000;").to_bits(), 0x3EAA_AAAB);
    assert_eq!(float("max.f32 %x, 0fC0300000, 0fC0000000;"), -2.0);
    assert_eq!(float("min.f32 %x, 0fC0300000, 0f7F800000;"), -2.75);
    let is_nan = |bits: &str| {
        lanes(&format!("setp.nan.f32 %p, {bits}, 0f00000000; selp.b32 %x, 1, 0, %p;"))[0]
    };
    assert_eq!([is_nan("0f7FC00000"), is_nan("0f7F800000")], [1, 0]);
}

#[test]
fn bank_conflicts_are_the_extra_passes() {
    let conflicts = |stride: u32| {
        let body = format!(
            "setp.lt.u32 %p, %t, 2; mul.lo.u32 %y, %t, {stride}; @%p st.shared.u32 [%y], 1;"
        );
        run(&body, 1, 32, 1).unwrap().0.bank_conflicts
    };
    assert_eq!([4, 124, 128].map(conflicts), [0, 0, 1]);
}

#[test]
fn only_loads_that_wait_for_each_other_make_a_chain() {
    let chain = |body: &str| {
        let body = format!("st.global.u32 [%own], 0; {body} st.global.u32 [%own], %x;");
        run(&body, 1, 32, 1).unwrap().0.chained_loads
    };
    let (first, add) = ("ld.global.u32 %x, [%own];", "add.u32 %x, %x, 1;");
    let second = "ld.global.u32 %y, [%own]; add.u32 %x, %x, %y;";
    assert_eq!(chain("mov.u32 %x, 1;"), 0);
    assert_eq!(chain(&format!("{first} {add} {second}")), 1);
    assert_eq!(chain(&format!("{first} {add} bra $next; $next: {second}")), 2);
    assert_eq!(chain(&format!("{first} bra $next; $next: {second}")), 1);
    assert_eq!(chain(&format!("{first} mad.wide.u32 %own, %x, 4, %own; {second}")), 2);
}

#[test]
fn atomics_take_the_unsigned_maximum_and_the_union() {
    let first = |body: &str| run(body, 1, 32, 1).unwrap().1[0];
    assert_eq!(
        first("sub.s32 %y, 20, %t; atom.relaxed.gpu.global.max.u32 %x, [%data], %y;"),
        u32::MAX
    );
    assert_eq!(first("shl.b32 %y, %t, 4; atom.relaxed.gpu.global.or.b32 %x, [%data], %y;"), 0x1F0);
}

#[test]
fn mma_takes_and_leaves_each_entry_in_the_lane_that_the_isa_names() {
    let mma = "mma.sync.aligned.m16n8k32.row.col.s32.s8.s8.s32";
    // Lane 6 has A[9][26] = −3, as byte 2 of its last register. Lane 22 has B[26][5] = 7, likewise.
    let operands = "setp.eq.u32 %p, %t, 6; selp.b32 %x, 0xFD0000, 0, %p; \
        setp.eq.u32 %p, %t, 22; selp.b32 %y, 0x70000, 0, %p;";
    let found = lanes(&format!(
        "{operands} {mma} {{%b, %b, %b, %x}}, {{0, 0, 0, %x}}, {{0, %y}}, {{0, 0, 0, 100}};"
    ));
    // D[9][5] is the last register of lane 6.
    assert_eq!(found, (0..32).map(|lane| if lane == 6 { 79 } else { 100 }).collect::<Vec<_>>());
    let partly =
        format!("@%first {mma} {{%x, %x, %x, %x}}, {{0, 0, 0, 0}}, {{0, 0}}, {{0, 0, 0, 0}};");
    assert!(run(&partly, 1, 32, 1).err().unwrap().contains("divergent mma"));
}

#[test]
fn two_threads_may_each_read_and_write_their_half_of_a_word() {
    let halves = |stride: u32| {
        let own = format!(
            "mad.wide.u32 %a, %t, {stride}, %data; ld.global.s16 %x, [%a]; st.global.b16 [%a], %t;"
        );
        run(&format!("st.global.u32 [%own], 0; bar.sync 0; {own}"), 1, 32, 1)
    };
    assert_eq!(halves(2).unwrap().1[1], 0x3_0002);
    assert!(halves(0).err().unwrap().contains("data race"));
}
