# Life stages. The kinds are those of species.yaml. The reader takes `letters` in a cell, but not as part of a header.
fry:
  always: fry, 0, 0+, 0+ fry, fry 0+, yoy, young of year, young of the year, age 0, age 0+
  letters: f, o+
  en: subyearling, underyearling, young of yr
  fr: alevin, alevins, jeune de l'année, tacon 0+, tacons 0+
  no: årsyngel, yngel, ensomrig
  sv: årsunge, årsungar, ensomriga
  fi: kesänvanha, kesänvanhat
  is: vorgömul, sumargömul
  es: alevín, alevines
parr:
  always: parr, 1++, >0+, >0, >=1+, ≥1+, >=1, ≥1, 1++ parr, parr 1++, 1+ and older, age 1++
  letters: p, 1+/2+
  en: yearling, yearlings, older, overyearling, post yoy, non yoy, small parr, large parr
  fr: tacon, tacons, tacon 1+, tacons 1+
  no: eldre, eldre ungfisk
  sv: äldre, stirr
  fi: vanhempi, vanhemmat
  is: eldri
  es: pinto, pintos
all:
  always: all, all ages
juvenile:
  en: juvenile, juveniles, juv
  fr: juvénile, juvéniles
  no: ungfisk
  fi: poikanen
  is: seiði
  es: juvenil
smolt:
  en: smolt, smolts
  fr: saumoneau, saumoneaux
  fi: smoltti, vaelluspoikanen
  is: gönguseiði
  es: esguín
adult:
  en: adult, adults
  fr: adulte, adultes
  no: voksen, voksne, gytefisk
  sv: vuxen, vuxna, lekfisk
  fi: aikuinen
  is: fullorðinn
  es: adulto, adultos
