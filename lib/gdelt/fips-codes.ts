/** GDELT's place columns hold FIPS 10-4 codes, which look like ISO's two letters and often mean another country. */

/** ISO's code and then FIPS's, wherever they differ. GDELT has two codes for Serbia, and two make up Palestine. */
const DIFFERING = `AD AN, AG AC, AI AV, AQ AY, AS AQ, AT AU, AU AS, AW AA, AX, AZ AJ, BA BK, BD BG, BF UV, BG BU, BH BA,
  BI BY, BJ BN, BL TB, BM BD, BN BX, BO BL, BQ, BS BF, BW BC, BY BO, BZ BH, CC CK, CD CG, CF CT, CG CF, CH SZ, CI IV,
  CK CW, CL CI, CN CH, CR CS, CW UC, CX KT, CZ EZ, DE GM, DK DA, DM DO, DO DR, DZ AG, EE EN, EH WI, ES SP, GA GB,
  GB UK, GD GJ, GE GG, GF FG, GG GK, GM GA, GN GV, GQ EK, GS SX, GU GQ, GW PU, HN HO, HT HA, IE EI, IL IS, IQ IZ,
  IS IC, JP JA, KH CB, KI KR, KM CN, KN SC, KP KN, KR KS, KW KU, KY CJ, LB LE, LC ST, LI LS, LK CE, LR LI, LS LT,
  LT LH, LV LG, MA MO, MC MN, ME MJ, MF RN, MG MA, MH RM, MM BM, MN MG, MO MC, MP CQ, MQ MB, MS MH, MU MP, MW MI,
  NA WA, NE NG, NG NI, NI NU, NU NE, OM MU, PA PM, PF FP, PG PP, PH RP, PM SB, PN PC, PR RQ, PS WE GZ, PT PO, PW PS,
  PY PA, RS RI RB, RU RS, SB BP, SC SE, SD SU, SE SW, SG SN, SJ SV JN, SK LO, SN SG, SR NS, SS OD, ST TP, SV ES,
  SX NN, SZ WZ, TC TK, TD CD, TF FS, TG TO, TJ TI, TK TL, TL TT, TM TX, TN TS, TO TN, TR TU, TT TD, UA UP, UM,
  VA VT, VG VI, VI VQ, VN VM, VU NH, XK KV, YE YM, YT MF, ZA SF, ZM ZA, ZW ZI`;

const BY_ISO = new Map(DIFFERING.split(/,\s+/).map((entry) => [entry.slice(0, 2), entry.split(' ').slice(1)]));

export function fipsCodesOf(iso2: string): string[] {
  return BY_ISO.get(iso2) ?? [iso2];
}

/** Places that have a FIPS code and no other. */
export const ONLY_IN_FIPS = `AT Ashmore and Cartier Islands, AX Akrotiri, BQ Navassa Island, BS Bassas da India,
  CR Coral Sea Islands, DQ Jarvis Island, DX Dhekelia, EU Europa Island, FQ Baker Island, GO Glorioso Islands,
  HQ Howland Island, IP Clipperton Island, JQ Johnston Atoll, JU Juan de Nova Island, KQ Kingman Reef,
  LQ Palmyra Atoll, MQ Midway Islands, NM No man's land, OS Oceans, PF Paracel Islands, PG Spratly Islands,
  PJ Southern Kuril Islands, TE Tromelin Island, UF Undersea features, UU Undesignated sovereignty, WQ Wake Island,
  YI Serbia and Montenegro`;
