;;; The shapes of which `programs.py` makes random programs. An indented line continues the one above it.
;;;
;;; = KIND WEIGHT    starts shapes of that kind. A shape of the kind `same` has whatever kind is wanted, and one of the
;;;                  kind `single-valued` has any but `values`.
;;; {KIND WORD ...}  is an expression. `same` is the shape's own kind, and `any` is one kind throughout the shape.
;;;                  A word is a name that it may use, `*N` if it runs up to N times, `sealed` if it may leave by no
;;;                  outer block or tag, or `alone` if it may call none of the program's functions either.
;;; $KIND1           is a new variable, which may be assigned and may hide another.
;;; $const1          is an integer that is never assigned; $exit1 is a block; $tag1 is a tag; $own1 is any other name.
;;; !KIND            is a place. [A|B] is a choice, and [[A|B]] is one that is the same throughout the shape.
;;; @name TEXT       defines an abbreviation, for the shapes below it.
;;; %hook            is the function that the program redefines.
;;;
;;; No value may double in size when it is fed back, so products and joined sequences are cut short. Lists and strings
;;; are changed only in new copies. A vector has four integers, and the keys and values of a table are integers.

= same 5
(if {bool} {same} {same})
(progn {effect} {same})
(progn {effect} {effect} {same})
(let (($any1 {any})) {effect any1} {same any1})
(let (($int1 {int}) ($any2 {any})) {effect int1 any2} (note $any2) {same int1 any2})
(let* (($any1 {any}) ($int2 {int any1})) {same any1 int2})
(let (($fn1 {fn})) {effect fn1} {same fn1})
(block $exit1 {effect exit1} {same exit1})
= same 2
(cond ({bool} {same}) ({bool} {effect} {same}) (t {same}))
(case (mod {int} 7) (0 {same}) ((1 2 5) {same}) (t {same}))
(typecase {any} ([integer|float|list|node|string|leaf] {same}) ([(integer 0 9)|vector|ratio|double-float|null] {same})
  (t {same}))
(let (([*a*|*b*] {int})) {effect} {same})
(let[|*] ((*a* {int}) ($int1 {int}) (*items* {list})) {same int1})
(let ((*scale* {double})) {same})
(let ((*loose* {int})) {same})
(progv (list '[*a*|*b*]) (list {int}) {same})
(let ((depth {int})) (declare (special depth)) {same})
(multiple-value-bind ($own1 $own2) {values} (let (($int1 (or $own1 0)) ($int2 (or $own2 1))) {same int1 int2}))
(multiple-value-bind ($int1 $int2) ([floor|ceiling|truncate|round] {int} {divisor}) {same int1 int2})
(multiple-value-call (lambda (&optional ($int1 {int}) ($int2 {int int1}) &rest $list1) {same int1 int2 list1}) {values}
  {values})
(destructuring-bind (&optional ($int1 {int}) &rest $list1) {list} {same int1 list1})
(destructuring-bind (($int1 . $any2) &key (k 1)) (list (cons {int} {any}) :k {int}) (note k) {same int1 any2})
(multiple-value-prog1 {same} {effect})
(unwind-protect {same} (contained {effect sealed}))
(unwind-protect (progn {effect} {same}) (note *a*) (incf *b*))
(handler-case {same} (error ($own1) (note (standard-type $own1)) {same}))
(handler-case (progn {effect} {risk} {same}) ([type-error|arithmetic-error|alarm] () {same}) (error () {same}))
(handler-case {int} (error () {same}) (:no-error ($int1 &rest $own1) (declare (ignore $own1)) {same int1}))
(block $exit1 (handler-bind ((error (lambda ($own1) (note (standard-type $own1)) (return-from $exit1 {same}))))
  (let ((*a* {int})) {risk} {same exit1})))
(handler-bind ((alarm (lambda ($own1) (note (level $own1)) {effect}))) {effect} {same})
(restart-case (handler-bind ((error (lambda ($own1) (declare (ignore $own1)) (invoke-restart '$own2 {int})))) {risk}
  {same})
  ($own2 ($int1) {same int1}))
(block $exit1 (map[c|car] (lambda ($int1) {effect int1 exit1 *8}) {list}) {same})
(funcall (lambda ($any1) {same any1}) {any})
((lambda ($int1 &optional ($any2 {any int1})) {same int1 any2}) {int})
(let (($int1 {int})) (flet (($own1 () (incf $int1)) ($own2 () $int1))
  {effect int1} ($own1) (note (funcall #'$own2)) {same int1}))
(let (($own1 (vector {int}))) (symbol-macrolet (($int1 (svref $own1 0))) {effect int1} {same int1}))
(macrolet (($own1 (form) (list 'progn form form))) ($own1 {effect *2}) {same})
(do (($const1 0 (1+ $const1)) ($any1 {any} {any any1 const1 *5})) ((>= $const1 [0|2|5]) {same any1}) {effect any1 const1
  *5})
(do* (($int1 {int} {int int1 *4}) ($const1 4 (1- $const1))) ((zerop $const1) {same int1}))
(let (($any1 {any})) (dotimes ($const1 [3|12]) (setq $any1 {any any1 const1 *12})) (note $any1) {same any1})
(labels (($own1 ($const1 $any1) (if (<= $const1 0) {same any1} ($own1 (1- $const1) {any any1 const1 *5})))) ($own1 5
  {any}))
(labels (($own1 ($const1) (if (<= $const1 0) {same} ($own2 (1- $const1) {int *3})))
  ($own2 ($const1 $int1) {effect int1 const1 *3} (if {bool int1 *3} ($own1 $const1) {same int1}))) ($own1 3))
(let (($const1 (wrapped [[8|32|61|62|64]] {int}))) (declare (type (signed-byte [[8|32|61|62|64]]) $const1)) {same
  const1})
(let (($double1 {double}) ($single1 {single})) (declare (double-float $double1) (single-float $single1))
  {effect double1 single1} {same double1 single1})
(let (($int1 {int}) ($vector1 {vector}) ($list1 {list})) (declare (integer $int1) (vector $vector1) (list $list1))
  {same int1 vector1 list1})
(locally (declare (optimize (speed 3) (safety 1))) {same})

= single-valued 3
(setf !same {same})
(note {same})
(prog1 {same} {effect})
(shiftf !same {same})
(car (list {same} {any}))
(let (($same1 {same})) (tagbody {effect same1 tag1} (setq $same1 {same same1 tag1}) $tag1) $same1)
(let (($same1 {same})) (ignore-errors (setq $same1 {same same1}) {risk same1} (setq $same1 {same same1})) $same1)

= int 12
([+|-] {int} {int})
= int 3
([+|-|max|min|logand|logior|logxor] {int} {int} {int})
([1+|1-|-|abs|lognot|signum|integer-length|logcount] {int})
(* {int} [2|3|-1|1000003|4294967296])
(rem (* {int} {int}) [1000003|18446744073709551629|340282366920938463463374607431768211507])
([floor|ceiling|truncate|round|mod|rem] {int} {divisor})
([logand|logior|logxor|logandc2|gcd] {int} {int})
(ash {int} [1|-1|3|-7|31|61|-62|-64|64])
([incf|decf] !int {int})
(funcall {fn} {int})
(let (($own1 {int})) (%hook $own1))
(catch 'one {effect} {int})
([aref|elt] {vector} (mod {int} 4))
= int 1
(ash {int} (- (mod {int} 140) 70))
(ldb (byte [1|8|32|62|64] [0|3|60]) {int})
(dpb {int} (byte [1|8|32] [0|3|60]) {int})
(logand (* {int} {int}) [255|4294967295|18446744073709551615])
(isqrt (abs {int}))
([floor|ceiling|truncate|round] [{ratio}|{double}|{single}])
(length [{list}|{string}])
(or ([first|second|third] {list}) {int})
(or (nth (mod {int} 4) {list}) 0)
(or ([position|find|count] {int} [{list}|{vector}] [|:from-end t|:test #'<|:key #'1+]) -1)
(or ([position-if|find-if|count-if] (lambda ($int1) {bool int1 *8}) [{list}|{vector}]) -1)
(or ([search|mismatch|string<|string/=] {string} {string}) -1)
(or (nth-value [0|1|2] {values}) 0)
(reduce (lambda ($int1 $int2) {int int1 int2 *8}) [{list}|{vector}] :initial-value {int} [|:from-end t])
(apply #'[+|max|logxor] {int} {list})
(multiple-value-call #'+ {values} {values})
([node-key|node-small] {node})
(gethash {int} {table} {int})
(hash-table-count {table})
(measure {any})
(char-code (char (concatenate 'string {string} "z") 0))
(parse-integer (format nil "~D" {int}))
(if (boundp 'depth) (locally (declare (special depth)) (incf depth)) 0)
(symbol-value '[*a*|*b*])
(eval (list '+ '*a* {int}))
(loop for $const1 [below 4|from 3 downto -1|from 1 to 9 by 3|in {list}|across {vector}] sum {int const1 *8})
(loop for $const1 from [2305843009213693949|-2305843009213693954|4611686018427387901] repeat 5 [sum|maximize|minimize]
  {int const1 *5})
(loop for $const1 in {list} for $const2 from 0 when {bool const1 const2 *8} return {int const1} finally (return {int}))
(loop for $const1 below 6 [while|until] {bool const1 *6} count {bool const1 *6})
(labels (($own1 ($const1) (if (<= $const1 0) {int} ([+|-|logxor] {int const1 *4} ($own1 (1- $const1)))))) ($own1 4))
(let (($own1 (checked ([[signed-byte 32|unsigned-byte 8|signed-byte 62|unsigned-byte 64]]) (mod {int} 200))))
  (declare (type ([[signed-byte 32|unsigned-byte 8|signed-byte 62|unsigned-byte 64]]) $own1))
  (dotimes ($const1 4 $own1)
  (setq $own1 (checked ([[signed-byte 32|unsigned-byte 8|signed-byte 62|unsigned-byte 64]]) ([+|*|-] $own1 {int const1
  *4})))))
(let (($own1 (wrapped 61 {int})) ($own2 (wrapped [32|61] {int}))) (declare (fixnum $own1 $own2))
  ([+|-|*|logxor|max] $own1 $own2))
(let (($own1 (make-array 3 :element-type '(unsigned-byte [[8|32|64]]) :initial-element 1)))
  (declare (type (simple-array (unsigned-byte [[8|32|64]]) (*)) $own1))
  (dotimes ($const1 3 (reduce #'+ $own1)) (setf (aref $own1 $const1) (ldb (byte [[8|32|64]] 0) {int const1 *3}))))
(let (($own1 (make-array '(2 3) :initial-element {int})))
  (incf (aref $own1 (mod {int} 2) (mod {int} 3)) {int}) (row-major-aref $own1 (mod {int} 6)))

= divisor 1
[1|-1|2|-2|3|7|8|-16|1000003|2305843009213693952]
(logior 1 {int})
(1+ (abs {int}))

= ratio 1
(/ {int} {divisor})
([+|-|max|min] {ratio} [{ratio}|{int}])
([*|/] {ratio} [2|-3|5/7])
([-|abs|1+] {ratio})
([mod|rem] {ratio} [1|-2/3])
(rational [{single}|{double}])

= double 3
([+|-|*] {double} {double})
([+|-|*] {double} [(wrapped 50 {int})|{single}])
= double 1
(/ {double} {double})
([-|abs|1+] {double})
(sqrt (abs {double}))
(float [(wrapped 62 {int})|{single}|(/ (wrapped 20 {int}) 7)] 1d0)
([incf|decf] !double {double})
(node-weight {node})
(loop for $const1 below 5 sum {double const1 *5} of-type double-float)
(let (($own1 (make-array 3 :element-type 'double-float :initial-element {double})))
  (dotimes ($const1 3 (aref $own1 1)) (incf (aref $own1 (mod {int *3} 3)) {double const1 *3})))

= single 1
([+|-|*|/] {single} {single})
([+|-|*] (wrapped 20 {int}) {single})
([-|abs|1-] {single})
(sqrt (abs {single}))
(coerce [(wrapped 40 {int})|(+ 1 (abs {double}))] 'single-float)
(incf !single {single})

= bool 4
([=|/=|<|<=|eql|equal] {int} {int})
([evenp|oddp|zerop|plusp|minusp] {int})
= bool 1
([and|or] {bool} {bool})
(not {bool})
(>= {int} {int} {int})
([=|<|<=] [{int}|{ratio}|{double}|{single}] [{ratio}|{double}|{single}])
([eql|=|<] {double} {double})
([null|consp|endp] {list})
(equal {list} {list})
(equalp {any} {any})
([string=|string-equal|equal] {string} {string})
(typep {int} '[(signed-byte 32)|(unsigned-byte 62)|(integer -3 5)|(or bit (member 7 -1))])
(logbitp [0|5|61|62|70] {int})
(leaf-p {node})
(not (member {int} {list}))
(not ([some|every|notany] (lambda ($int1) {bool int1 *8}) [{list}|{vector}]))
(loop for $const1 in {list} [always|never] {bool const1 *8})

= list 1
(list {int} {int} {int})
(clip (cons {int} {list}))
(clip ([append|revappend|concatenate 'list] {list} {list}))
([cdr|reverse|butlast|last|remove-duplicates|copy-list] {list})
(mapcar {fn *8} {list})
(mapcar (lambda ($int1 $int2) {int int1 int2 *8}) {list} {list})
(clip (mapcan (lambda ($int1) (copy-list {list int1 *8})) {list}))
([remove-if|remove-if-not|member-if] (lambda ($int1) {bool int1 *8}) {list})
([remove|substitute 5] {int} {list} [|:count 1|:test #'<])
([sort|stable-sort] (copy-list {list}) #'<)
(nreverse (delete {int} (copy-list {list})))
(clip (multiple-value-list {values}))
(coerce {vector} 'list)
(node-items {node})
(loop for $const1 [below 3|in {list}|across {vector}] [|when {bool const1 *8}] collect {int const1 *8})
(loop for $const1 = {int} then {int const1 *4} repeat 4 collect $const1)
(clip (loop for ($const1 . $own1) on {list} if {bool const1 *8} append $own1 else collect {int const1 *8}))
(mapcar #'funcall (loop for $const1 below 3 collect (let (($int1 $const1)) (lambda () {int int1 *3}))))
(let (($own1 '()) ($int1 {int}))
  (dotimes ($own2 3) (let (($int2 $own2)) (push (lambda () (incf $int1) (incf $int2 $int1)) $own1) {effect int1 int2
  *3}))
  (mapcar #'funcall (append $own1 $own1)))
(labels (($own1 ($own2) (and $own2 (cons (let (($int1 (car $own2))) {int int1 *8}) ($own1 (cdr $own2)))))) ($own1
  {list}))
(let (($own1 (make-array 1 :adjustable t :fill-pointer 0)))
  (dotimes ($const1 4 (coerce $own1 'list)) (vector-push-extend {int const1 *4} $own1)))

= vector 1
(vector {int} {int} {int} {int})
(make-array 4 :initial-element {int} [|:adjustable t|:fill-pointer 4])
(map 'vector {fn *4} {vector})
([copy-seq|reverse] {vector})
(fill {vector} {int} :start [0|2])
(replace {vector} {list})
(sort (copy-seq {vector}) #'<)
(make-array 4 :displaced-to {vector})

= string 1
(clip (concatenate 'string {string} {string}))
([string-upcase|string-capitalize|reverse|remove #\a|string-trim "a1"] {string})
(clip (format nil "~[D|X|5D]~A" {int} {string}))
(string (code-char (+ 97 (mod {int} 26))))
(clip (with-output-to-string ($own1) (princ {int} $own1) {effect} (write-string {string} $own1)))
(let (($own1 (concatenate 'string "x" {string}))) (setf (char $own1 0) (digit-char (mod {int} 10))) (clip $own1))

= node 1
(make-node :key {int} :weight {double})
(make-node :items {list} :small (wrapped 32 {int}) :key {int})
(leaf {int} [|{int}])
(copy-node {node})

= table 1
(let (($own1 (make-hash-table :test '[eql|equal|equalp]))) (dolist ($const1 {list} $own1) (setf (gethash $const1 $own1)
  {int const1 *8})))

= values 6
(values {int} {int})
(values [|{int}|{int} {int} {int}])
(values-list {list})
([floor|truncate|round] {int} {divisor})
(catch 'many {effect} {values})
(multiple-value-call #'values (values {int}) (floor {int} 3))

;;; These have no control forms, so that a closure never outlives a block that it may leave.
= fn 3
(lambda ($int1) {int int1 *3})
(let (($int1 {int})) (lambda ($int2) (incf $int1) {int int1 int2 *3}))
= fn 1
(if {bool} {fn} {fn})
(constantly {int})
(let (($fn1 {fn}) ($fn2 {fn})) (lambda ($own1) (funcall $fn1 (funcall $fn2 $own1))))
(flet (($own1 ($int1 &optional ($int2 {int int1 *3})) {int int1 int2 *3})) #'$own1)
[#'%hook|'%hook]

= effect 8
(setf !any {any})
([incf|decf] !int [|{int}])
(note {any})
([when|unless] {bool} {effect} {effect})
= effect 2
(psetf !int {int} !any {any})
(rotatef !any !any)
(setf (values !int !int) (floor {int} {divisor}))
(setf !list (clip (cons {int} {list})))
(pop !list)
(setf (aref {vector} (mod {int} 4)) {int})
(incf ([node-key {node}|gethash (mod {int} 5) {table} 0]) {int})
(setf (node-weight {node}) {double})
(remhash {int} {table})
(dotimes ($const1 [2|5|(mod {int} 4)]) {effect const1 *5} {effect const1 *5})
(dolist ($const1 {list}) {effect const1 tag1 *8} {effect const1 *8} $tag1)
(loop repeat 20 do (progn {effect *20}))
(let (($own1 0)) (tagbody $own2 {effect tag1 *3} (when (< (incf $own1) 3) [(go $own2)|(funcall (lambda () (go $own2)))])
  {effect} $tag1))
(tagbody {effect tag1 tag2} {effect tag1 tag2} $tag1 {effect tag2} $tag2)
(signal 'alarm :level {int})
(setf ([fdefinition|symbol-function] '%hook) (lambda ($int1) {int int1 alone *3}))
(defun %hook ($int1) {int int1 alone *3})
(catch 'one {effect} (when {bool} (throw 'one {int})) {effect})
(catch 'many (note (multiple-value-list (catch 'many {effect} (throw 'many {values})))))
(ignore-errors {effect} {risk} {effect})
= effect 1
(when (and {bool} {bool}) [{risk}|(throw 'one {int})|(throw 'many {values})])

;;; These may well fail.
= risk 1
(note ([/|floor|mod] {int} (mod {int} 2)))
(note (/ {double} (float (mod {int} 2) 1d0)))
(note (* {double} 1d300 1d10))
(note ([1+|-|abs] (if {bool} {int} [{list}|{string}|{node}])))
(note ([car|cdr|length] (if {bool} {list} {int})))
(note (node-key (if {bool} {node} [{int}|{vector}|{list}])))
(note (aref {vector} (- (mod {int} 7) 1)))
(note (funcall (if {bool} {fn} 'no-such-function) 1))
(note (apply {fn} {list}))
(note *loose*)
(note (ecase (mod {int} 3) (0 1) (1 2)))
(setf (node-small {node}) (checked (signed-byte 32) {int}))
(let (($own1 {list})) (or (ignore-errors (destructuring-bind ($own2 $own3) $own1 (note (+ $own2 $own3)))) (error "no")))
(when {bool} (error 'failure :level {int}))
(assert {bool})

;;; The bodies of global functions that call themselves, as %self, with a smaller %depth.
= recursion 1
(if (<= %depth 0) {int} ([+|-|max] {int *4} (%self (1- %depth) {int *4})))
(if (<= %depth 0) {int} (%self (1- %depth) {int *4}))
(if (<= %depth 1) {int *5} (+ (%self (1- %depth) {int *4}) (%self (- %depth 2) {int *4})))
(if (<= %depth 0) {int} (let ((*a* {int *4})) (%self (1- %depth) {int *4})))
(if (<= %depth 0) {int} (unwind-protect (%self (1- %depth) {int *4}) (note %depth)))
(if (<= %depth 0) {int} (handler-case (prog1 (%self (1- %depth) {int *4}) {risk *4}) (error () {int *4})))
