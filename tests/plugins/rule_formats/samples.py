"""One made-up controller in each format."""

FLL = """\
Engine: fan  # a comment
InputVariable: heat
  description: in degrees
  enabled: true
  range: 0 40
  lock-range: false
  term: cold Ramp 20 0
  term: warm Triangle 10 20 30
  term: hot Ramp 20 40
InputVariable: damp
  range: 0 1
  term: dry Gaussian 0 0.3
  term: wet Bell 1 0.4 2
OutputVariable: speed
  range: 0 100
  aggregation: Maximum
  defuzzifier: Centroid
  default: nan
  lock-previous: false
  term: slow Trapezoid 0 0 20 50
  term: fast Triangle 30 80 100
RuleBlock: all
  conjunction: AlgebraicProduct
  disjunction: AlgebraicSum
  implication: Minimum
  activation: General
  rule: if heat is cold and damp is not wet then speed is slow
  rule: if heat is hot or damp is wet then speed is fast with 0.5
  rule: if heat is warm then speed is slow
"""

FIS = """\
% a comment
[System]
Name='fan'
Type='mamdani'
Version=2.0
NumInputs=2
NumOutputs=1
NumRules=3
AndMethod='prod'
OrMethod='probor'
ImpMethod='min'
AggMethod='max'
DefuzzMethod='centroid'

[Input1]
Name='heat'
Range=[0 40]
NumMFs=3
MF1='cold':'linzmf',[0 20]
MF2='warm':'trimf',[10 20 30]
MF3='hot':'trapmf',[20 40 Inf Inf]

[Input2]
Name='damp'
Range=[0 1]
NumMFs=2
MF1='dry':'gaussmf',[0.3 0]
MF2='wet':'gbellmf',[0.4 2 1]

[Output1]
Name='speed'
Range=[0 100]
NumMFs=2
MF1='slow':'trapmf',[0 0 20 50]
MF2='fast':'trimf',[30 80 100]

[Rules]
1 -2, 1 (1) : 1
3 2, 2 (0.5) : 2
2 0, 1 (1) : 1
"""

FCL = """\
/* a comment
   of two lines */
FUNCTION_BLOCK fan // another
VAR_INPUT
  heat : REAL; (* and a third *)
  damp : REAL;
END_VAR
VAR_OUTPUT
  speed : REAL;
END_VAR
FUZZIFY heat
  TERM cold := (0, 1) (20, 0);
  TERM warm := TRIAN 10 20 30;
  TERM hot := (20, 0) (40, 1);
END_FUZZIFY
FUZZIFY damp
  TERM dry := GAUSS 0 0.3;
  TERM wet := GBELL 0.4 2 1;
END_FUZZIFY
DEFUZZIFY speed
  TERM slow := TRAPE 0 0 20 50;
  TERM fast := TRIAN 30 80 100;
  METHOD : COG;
  RANGE := (0 .. 100);
END_DEFUZZIFY
RULEBLOCK all
  AND : PROD;
  ACT : MIN;
  ACCU : MAX;
  RULE 1 : IF heat IS cold AND damp IS NOT wet THEN speed IS slow;
  RULE 2 : IF heat IS hot OR damp IS wet THEN speed IS fast WITH 0.5;
  RULE 3 : IF heat IS warm THEN speed IS slow;
END_RULEBLOCK
END_FUNCTION_BLOCK
"""

SAMPLES = {"fll": FLL, "fis": FIS, "fcl": FCL}


def edited(suffix, *changes):
    """The sample, with each old text replaced by the new one that follows it."""
    text = SAMPLES[suffix]
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text
