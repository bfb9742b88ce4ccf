;;; Shapes for what a compiler specialises: typed arrays and slots, declarations, the keywords of the sequence functions,
;;; and generic functions. `shapes.lisp` describes the notation.
;;;
;;; packed    is a vector of four integers, with some element type.
;;; sequence  is a new list or vector of four integers, which may be changed.
;;; bits      is a simple vector of 70 bits.
;;; grid      is an array of numbers with two or three dimensions, each of which is at least 2.
;;; body      is a structure with typed slots, and `shape` is an instance.

@integer [[(unsigned-byte 8)|(signed-byte 8)|(unsigned-byte 16)|(signed-byte 16)|(unsigned-byte 32)|(signed-byte 32)|
  (unsigned-byte 64)|(signed-byte 64)|(unsigned-byte 4)|bit]]
@number [[t|bit|(unsigned-byte 8)|(signed-byte 32)|(unsigned-byte 64)|single-float|double-float]]
@float [[single|double]]
@range [| :start 1| :end 3| :start 1 :end nil| :start 2 :end 2| :end 4 :start (mod {int} 5)]
@ranges [| :start1 1| :end1 3 :start2 1| :start2 2 :end2 3| :start1 (mod {int} 5) :end2 (mod {int} 5)]
@test [| :test #'<| :test '>=| :test-not #'eql| :test #'equal| :test (lambda (one other) (= (mod one 3) (mod other 3)))]
@key [| :key #'1+| :key nil| :key 'abs| :key (lambda (item) (mod item 4))]
@direction [| :from-end t| :from-end {bool}]
@count [| :count 1| :count nil| :count (- (mod {int} 4) 1)]
@item [{int}|1|2|4]

;;; Arrays

= packed 1
(packed '@integer {int} {int} {int} {int})
(make-array 4 :element-type '@integer :initial-element (fitted '@integer {int}) [|:adjustable t|:fill-pointer 4])
(make-array 4 :element-type '@integer :displaced-to (packed '@integer 9 {int} 2 {int} 4 5) :displaced-index-offset 1)
([copy-seq|reverse] {packed})
(sort (copy-seq {packed}) #'[<|>])
(map '(vector @integer) (lambda ($int1) (fitted '@integer {int int1 *4})) {sequence})
(coerce (map 'list (lambda ($own1) (fitted '@integer $own1)) {packed}) '(simple-array @integer (*)))
(let (($own1 {packed})) (fill $own1 (fitted-for $own1 {int})@range))
(let (($own1 {packed})) (replace $own1 $own1@ranges))
(replace (packed '@integer 1 2 3 4) (packed '@integer {int} 6 {int} 8)@ranges)
(adjust-array (packed '@integer {int} {int}) 4 :initial-element 1)
(subseq (concatenate '(vector @integer) (packed '@integer {int} 1 {int}) '(1 0 1)) 1 5)
(let (($own1 (make-array 1 :element-type '@integer :adjustable t :fill-pointer 0)))
  (dotimes ($const1 4 $own1) (vector-push-extend (fitted '@integer {int const1 *4}) $own1)))

= bits 1
(pattern {int})
(bit-[and|ior|xor|eqv|nand|nor|andc1|andc2|orc1|orc2] {bits} {bits} [|nil|t|(pattern 5)])
(bit-not {bits} [|t])
([copy-seq|reverse] {bits})
(fill {bits} (logand {int} 1) :start (mod {int} 66) :end [nil|65|69])
(let (($own1 {bits})) (replace $own1 [$own1|{bits}] :start1 (mod {int} 70) :start2 (mod {int} 70)))
(subseq (concatenate 'bit-vector {bits} {bits}) [[1|7|64]] (+ [[1|7|64]] 70))
(bit-xor {bits} (make-array 70 :element-type 'bit :displaced-to (concatenate 'bit-vector {bits} #*1011)
  :displaced-index-offset 3))

= grid 1
(make-array '[(2 3)|(3 2 2)] :element-type '@number :initial-element (fitted '@number {int}) [|:adjustable t])
(make-array '(2 2) :element-type '@number :initial-contents (list (packed '@number {int} 2) (packed '@number 3 {int})))
(make-array '(2 2) :element-type '@number :displaced-to (grid '@number 2 3) :displaced-index-offset (mod {int} 3))
(adjust-array (grid '@number 2 3) '(3 2) :initial-element (fitted '@number {int}))
(let (($own1 (grid '@number 2 3))) (declare (type (simple-array @number [(* *)|(2 3)|2]) $own1))
  (dotimes ($const1 2 $own1) (dotimes ($const2 3)
  (setf (aref $own1 $const1 $const2) (fitted '@number {int const1 const2 *6})) (note (aref $own1 0 $const2)))))
(let (($own1 (grid '@number 3 2 2))) (declare (type ([simple-array|array] @number (* * *)) $own1))
  (rotatef (aref $own1 (mod {int} 3) 1 (mod {int} 2)) (aref $own1 2 (mod {int} 2) 0)) $own1)

= int 1
([aref|elt|row-major-aref] {packed} (mod {int} 4))
([bit|sbit|aref] {bits} (mod {int} 70))
(or ([position|count] (logand {int} 1) {bits} :start (mod {int} 70)@direction) -1)
(or (mismatch {bits} {bits}@direction) -1)
(round (row-major-aref {grid} (mod {int} 4)))
(let (($own1 {grid})) (round (if (= (array-rank $own1) 2) (aref $own1 (mod {int} 2) 1) (aref $own1 1 (mod {int} 2) 1))))
([array-total-size|array-rank] {grid})
(array-dimension {grid} (mod {int} 2))
(let (($own1 (packed '@integer {int} {int} -1 {int})) ($own2 0))
  (declare (type ([simple-array|array] @integer [(*)|(4)]) $own1) (integer $own2))
  (dotimes ($const1 (length $own1) $own2) (setq $own2 ([+|-|*|logxor|max] (aref $own1 $const1) (ash $own2 [0|1|-1])))))
(let (($own1 (make-array 4 :element-type 'fixnum :initial-element (wrapped 60 {int}))))
  (declare (type (simple-array fixnum (*)) $own1))
  (incf (aref $own1 (mod {int} 4)) (wrapped 60 {int})) (loop for $own2 across $own1 sum $own2))

= double 1
(let (($own1 (packed 'double-float {int} {int} {int})) ($own2 {double}))
  (declare (type (simple-array double-float (*)) $own1) (double-float $own2))
  (dotimes ($const1 3 $own2) (setf (aref $own1 $const1) (* $own2 (aref $own1 (- 2 $const1)))) (decf $own2 (aref $own1 0))))
(float (row-major-aref {grid} (mod {int} 4)) 1d0)
(reduce #'[+|max|-] (packed 'double-float {int} {int} {int})@direction)

= single 1
(let (($own1 (grid 'single-float 2 2)) ($own2 {single}))
  (declare (type (simple-array single-float (* *)) $own1) (single-float $own2))
  (dotimes ($const1 2 $own2) (incf (aref $own1 $const1 1) $own2) (setq $own2 (* (aref $own1 $const1 1) 0.1))))
(loop for $own1 across (packed 'single-float {int} {int} 3) sum (/ $own1 3) of-type single-float)

= bool 1
([equal|equalp] {bits} {bits})
(equalp [{packed}|{grid}] [{packed}|{grid}|{vector}])
(typep [{packed}|{grid}|{bits}] '([simple-array|array] [@number|*] [*|(*)|(4)|2|(* 3)]))

= effect 2
(let (($own1 {packed})) (setf (aref $own1 (mod {int} 4)) (fitted-for $own1 {int})))
(let (($own1 {grid})) (setf (row-major-aref $own1 (mod {int} 4)) (fitted-for $own1 {int})))
(setf ([bit|sbit|aref] {bits} (mod {int} 70)) (logand {int} 1))

= risk 1
(setf (aref {packed} 1) [{int}|{int}|{double}|{list}])
(setf (row-major-aref {grid} 1) [{int}|{single}|{double}])
(setf (sbit {bits} (mod {int} 75)) (mod {int} 3))
(note (aref (grid '@number 2 3) (- (mod {int} 4) 1) (mod {int} 4)))
(let (($own1 (checked (simple-array @integer (*)) {packed}))) (declare (type (simple-array @integer (*)) $own1))
  (note (aref $own1 (mod {int} 5))) (note (incf (aref $own1 0) {int})))

;;; Declarations

= int 1
(let (($own1 (fitted '@integer {int})) ($own2 (fitted '@integer {int}))) (declare (type @integer $own1 $own2))
  ([+|-|*|logxor|logandc1|min] (ash $own1 [0|3|-3|31]) $own2))
(let (($own1 (fitted '(unsigned-byte [[32|64]]) {int}))) (declare (type (unsigned-byte [[32|64]]) $own1))
  (dotimes ($const1 3 $own1)
  (setq $own1 (ldb (byte [[32|64]] 0) ([+|*|logxor|-] (ash $own1 [13|-7|0]) [$own1|6364136223846793005|{int *3}])))))
(the [integer|rational|(or integer list)|(values integer &optional)] (values {int}))
(the fixnum ([+|-] (the fixnum (wrapped 60 {int})) (the (signed-byte 32) (wrapped 32 {int}))))
(flet (($own1 ($own2 $own3) (declare (type (integer -128 127) $own2) (type (mod 9) $own3))
  ([floor|truncate|mod|rem|ash|*] $own2 (1+ $own3)))) (values ($own1 (wrapped 8 {int}) (mod {int} 9))))
(loop for $const1 of-type fixnum from (wrapped 8 {int}) repeat 4 sum (wrapped 40 {int const1 *4}) fixnum)
(typed-sum (wrapped 32 {int}) (mod {int} 6))
(let ((*level* (wrapped 16 {int}))) {effect} (* *level* *level*))

= double 1
(labels (($own1 ($const1 $own2) (declare (fixnum $const1) (double-float $own2))
  (if (zerop $const1) $own2 (the double-float ($own1 (1- $const1) (+ $own2 {double const1 *3})))))) ($own1 3 {double}))
(typed-mean {double} {single})

= risk 1
(note (the @integer (checked @integer {int})))
(let (($own1 (checked @float-float [{single}|{double}|{int}]))) (declare (@float-float $own1)) (note (* $own1 2)))
(note (typed-sum (checked (signed-byte 32) {int}) 2))
(setq *level* (checked (signed-byte 16) {int}))

;;; Structures with typed slots

= body 1
(make-body :mass {double} :heat {single} :word (fitted '(unsigned-byte 64) {int}))
(make-body :next {body} :count (wrapped 60 {int}) :bytes (packed '(unsigned-byte 8) {int} 2 3 {int}))
(body {double} (wrapped 32 {int}))
([copy-body|copy-structure] {body})
(let (($own1 {body})) (or (body-next $own1) $own1))

= int 1
([body-count|body-word] {body})
(aref (body-bytes {body}) (mod {int} 4))
= double 1
(let (($own1 {body})) (declare (type body $own1))
  (dotimes ($const1 3 (body-mass $own1)) (incf (body-mass $own1) (* (body-heat $own1) {double const1 *3}))))
= single 1
([incf|decf] (body-heat {body}) {single})
= bool 1
(body-flag {body})
= effect 1
(setf (body-word {body}) (ldb (byte 64 0) (* (body-word {body}) {int})))
(setf (body-count {body}) (wrapped 61 {int}) (body-flag {body}) (not {bool}))
(rotatef (body-mass {body}) (body-mass {body}))
(setf (aref (body-bytes {body}) (mod {int} 4)) (logand {int} 255))
= risk 1
(setf (body-mass {body}) [{double}|{single}|{int}])
(setf (body-word {body}) {int})
(note (make-body :heat [{single}|{double}] :next [nil|{node}|{body}]))
(note (body-mass (if {bool} {body} [{node}|{shape}|{grid}])))

;;; The keywords of the sequence functions

= sequence 1
(list {int} {int} 2 {int})
(copy-seq [{vector}|{packed}])
(coerce {packed} '[list|simple-vector])
(make-array 6 :fill-pointer 4 :initial-contents (list {int} 2 1 {int} 2 1))

= int 1
(or ([position|find|count] @item {sequence}@range@test@key@direction) -1)
(or ([position|find|count]-if[|-not] [#'evenp|(lambda ($own1) (< $own1 2))] {sequence}@range@key@direction) -1)
(or ([search|mismatch] {sequence} {sequence}@ranges@test@key@direction) -1)
(reduce #'[+|-|max] {sequence}@range@key@direction :initial-value {int})
(or (cdr ([assoc|assoc|rassoc] @item (map 'list #'cons {sequence} {sequence})@test@key)) -1)
(or ([position|count] (fitted 'character {int}) {string} :test #'[char=|char-equal|char<]@direction) -1)

= list 1
(coerce ([remove|delete|substitute 1|nsubstitute 0] @item {sequence}@range@test@key@direction@count) 'list)
(coerce ([remove|delete]-if[|-not] #'oddp {sequence}@range@key@direction@count) 'list)
(coerce ([substitute|nsubstitute]-if[|-not] 1 #'plusp {sequence}@range@key@direction@count) 'list)
(coerce ([remove|delete]-duplicates {sequence}@range@key@direction [|:test #'equal|:test #'=]) 'list)
(coerce (stable-sort {sequence} #'[<|>]@key) 'list)
(coerce (replace (coerce {sequence} '[list|simple-vector]) {sequence}@ranges) 'list)
(coerce (fill {sequence} 1@range) 'list)
(coerce (subseq {sequence} (mod {int} 3) [|nil|2|4]) 'list)
(coerce (map-into (vector 0 0 0 [|0 0]) #'[+|-] {sequence} {sequence}) 'list)
(merge 'list (sort {sequence} #'<) (sort {sequence} #'<) #'<)
(clip ([member|adjoin] @item {list}@test@key))
(clip (sort (remove-duplicates (copy-list ([union|intersection|set-difference] {list} {list} [|:test #'=]))) #'<))

;;; Generic functions

= shape 1
(make-instance '[square|tile|disc] [|:side {int}|:label {int} :side {int}])
(make-instance 'tile :mark {int})
(make-instance 'disc :grow {int})
(make-instance (if {bool} 'tile 'disc) :side {int})
(change-class {shape} '[square|disc])
(reinitialize-instance {shape} :side {int})

= int 2
([side|weigh] {shape})
(values (meet {shape} [{int}|1|{shape}|{any}]))
(meet {shape} (+ 2 (abs {int})) :scale [2|-1])
(values (meet {any} {any}))
= int 1
(slot-value {shape} 'side)
(with-slots (side) {shape} (incf side {int}))
(let (($own1 {shape})) (if (slot-boundp $own1 'label) (label $own1) {int}))
(loop for $own1 in (list {shape} {shape} {any}) sum (meet $own1 {int *3}))
= values 1
(meet {shape} [{double}|{int}])
= bool 1
(typep {shape} '[square|marked|disc|(and shape (not tile))])
= effect 1
(setf ([side|label] {shape}) {int})
(slot-makunbound {shape} 'label)
= risk 1
(note ([label|mark] {shape}))
(note (side (if {bool} {shape} [{int}|{node}])))
