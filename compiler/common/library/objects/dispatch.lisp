;;; Calling a generic function.
;;;
;;; A generic function is a closure over one record, which holds its methods and its cache. The cache is a tree with a
;;; level for each required argument, as far as the last that any method specialises. A node is one of these:
;;;
;;;   a vector    the nodes for each class of the argument, by its number
;;;   a pair      the car has an entry for each object of an EQL specialiser, and the cdr is the vector for other
;;;               objects. If the car is NIL, no method looks at the argument, and the cdr is the next node
;;;   a function  the effective method
;;;   a fixnum    the location of the slot, where all that applies is a reader or a writer
;;;   NIL         nothing is known yet
;;;
;;; Most calls depend on the class of one instance alone. So in front of the tree there is a small table of the layouts
;;; that were met lately, each with its leaf. A layout knows which two slots of that table it may have. The table is a
;;; record, whose type is the generic function.

(defun recent-table (function)
  (%make-record function (* 2 +recent-layouts+) nil))

(defvar *nothing-recent* (recent-table nil))

(defstruct (generic (:built-in t) (:copier nil) (:predicate nil) (:constructor new-generic (name)))
  cache
  (recent *nothing-recent*)
  closure name methods
  lambda-list
  signature                 ; NIL until there is a lambda list.
  arity                     ; How many arguments the function takes, or NIL if it takes them as a list.
  argument-order            ; The positions of the required arguments, by precedence.
  combination documentation
  initial-methods)          ; Those that the :METHOD options of DEFGENERIC made.

;; Each call reads these, with no check that the record is one.
(define-record-slots known-cache known-recent)

(defstruct (method-record (:built-in t) (:conc-name method-) (:copier nil) (:predicate method-p)
                          (:constructor new-method (qualifier-list specializers lambda-list maker documentation)))
  qualifier-list
  specializers              ; Each is a class, or a list of EQL and an object.
  lambda-list
  maker                     ; Given the next method's function, or else this record, it makes this method's function.
  documentation generic
  slot)                     ; The name of the slot, for a reader or a writer.

(defun generic-function-p (object)
  (and (%functionp object) (eq (%function-name object) 'generic-function)))

(defun generic-of (function)
  (if (generic-function-p function)
      (%captured function 0)
      (%type-error function 'generic-function)))

(defconstant +most-spread-arguments+ 4)

;;; Looking in the cache

(definline node-at (node number)
  (and (%fixnump number) (%< number (%length node)) (%ref node number)))

(defun node-for-any-class (node argument)
  (node-at node (dispatch-number argument)))

;; No class has the number 0, so a layout that has no number finds nothing at first.
(definline node-for-class (node argument)
  (let ((layout (layout-of argument)))
    (cond (layout (or (node-at node (layout-number layout)) (rarely (node-for-any-class node argument))))
          ((%fixnump argument) (node-at node (number-of-class fixnum)))
          (t (node-for-any-class node argument)))))

;; An entry is a pair of an object and its node. A few are kept in a list, and more in a table.
(defconstant +longest-entry-list+ 8)

(definline entry-for-object (entries argument)
  (if (consp entries)
      (dolist (entry entries nil)
        (when (eql argument (%car entry))
          (return entry)))
      (%table-get entries argument nil)))

(defun node-for-object (node argument)
  (let ((entry (entry-for-object (%car node) argument)))
    (if entry (%cdr entry) (node-for-class (%cdr node) argument))))

(defmacro descend-cache (node &rest arguments)
  (if arguments
      `(let ((node ,node))
         (descend-cache (cond ((simple-vector-p node) (node-for-class node ,(first arguments)))
                              ((not (%consp node)) node)
                              ((%car node) (node-for-object node ,(first arguments)))
                              (t (%cdr node)))
                        ,@(rest arguments)))
      node))

;; The leaf for an instance whose layout was met lately, or NIL.
(definline recent-leaf (table instance)
  (let ((layout (layout-of instance)))
    (and layout
         (%eq (%slot table (layout-recent-slot layout)) layout)
         (%slot table (layout-leaf-slot layout)))))

;; Notes the LEAF that the tree has for INSTANCE, whatever the other arguments are.
(defun note-recent (generic instance leaf)
  (let ((layout (layout-of instance)))
    (when (and layout (not (eq (layout-number layout) 0)))
      (when (eq (known-recent generic) *nothing-recent*)
        (setf (known-recent generic) (recent-table (generic-closure generic))))
      (%set-slot (known-recent generic) (layout-recent-slot layout) layout)
      (%set-slot (known-recent generic) (layout-leaf-slot layout) leaf))))

;; The node for the first argument. If that is a leaf which depends only on a layout, the next call finds it sooner.
(definline first-node (generic argument)
  (let* ((root (known-cache generic))
         (node (descend-cache root argument)))
    (when (and (%record-type argument)
               (or (%functionp node) (%fixnump node))
               (simple-vector-p root)
               (eq root (known-cache generic)))
      (note-recent generic argument node))
    node))

(defmacro define-tree-dispatch (name parameters &optional slot-access)
  `(defun ,name (generic ,@parameters)
     (let ((node (descend-cache (first-node generic ,(first parameters)) ,@(rest parameters))))
       (cond ((%functionp node) (funcall node ,@parameters))
             ,@(and slot-access `(((%fixnump node) ,slot-access)))
             (t (dispatch-afresh generic (list ,@parameters)))))))

(define-tree-dispatch dispatch-on-one (a) (read-known-slot a node))
(define-tree-dispatch dispatch-on-two (a b) (write-known-slot generic a b node))
(define-tree-dispatch dispatch-on-three (a b c))
(define-tree-dispatch dispatch-on-four (a b c d))

(defun dispatch-on-list (generic arguments)
  (let ((node (if arguments (first-node generic (first arguments)) (known-cache generic))))
    (dolist (argument (rest arguments))
      (unless (or (%vectorp node) (%consp node))
        (return))
      (setq node (descend-cache node argument)))
    (if (%functionp node)
        (%apply node arguments)
        (dispatch-afresh generic arguments))))

(defun read-known-slot (instance location)
  (let ((value (%slot (instance-storage instance) location)))
    (if (unbound-marker-p value) (unbound-at-location instance location) value)))

;; A writer's instance is its second argument. Only CALL-WRITER takes a location from the table of a function of two.
(defun write-known-slot (generic value instance location)
  (let ((root (known-cache generic)))
    (when (and (consp root) (null (car root)) (simple-vector-p (cdr root)))
      (note-recent generic instance location)))
  (%set-slot (instance-storage instance) location value))

(defmacro spread-dispatcher (by-tree parameters &rest clauses)
  `(function (%named-lambda generic-function ,parameters
               (let ((leaf (recent-leaf (known-recent generic) ,(first parameters))))
                 (cond ((%functionp leaf) (funcall leaf ,@parameters))
                       ,@clauses
                       (t (,by-tree generic ,@parameters)))))))

(defun make-dispatcher (generic arity)
  (case arity
    (1 (spread-dispatcher dispatch-on-one (a) ((%fixnump leaf) (read-known-slot a leaf))))
    (2 (spread-dispatcher dispatch-on-two (a b)))
    (3 (spread-dispatcher dispatch-on-three (a b c)))
    (4 (spread-dispatcher dispatch-on-four (a b c d)))
    (t (function (%named-lambda generic-function (&rest arguments)
                   (let ((leaf (recent-leaf (known-recent generic) (first arguments))))
                     (if leaf (%apply leaf arguments) (dispatch-on-list generic arguments))))))))

(defun unbound-at-location (instance location)
  (unbound-slot-value instance (slot-name (find location (layout-slots (layout-of instance)) :key #'slot-location))))

;;; Readers and writers
;;;
;;; A call of one looks in the cache by itself, so long as the name still means the generic function that it did.

;; Runs BODY with LOCATION bound, if the call of FUNCTION on OBJECT is known to do nothing but reach that slot.
(defmacro when-location-known (&body body)
  `(let* ((table (known-recent generic))
          (location (recent-leaf table object)))
     (when (and (%fixnump location) (%eq function (%slot table 0)))
       ,@body)))

(defun call-reader (function generic object)
  (when-location-known
    (let ((value (%slot (instance-storage object) location)))
      (unless (unbound-marker-p value)
        (return-from call-reader value))))
  (rarely (funcall function object)))

(defun call-writer (function generic value object)
  (when-location-known
    (return-from call-writer (%set-slot (instance-storage object) location value)))
  (rarely (funcall function value object)))

;; Gives NAME a compiler macro, unless it has one.
(defun open-accessor-calls (name caller arity)
  (unless (%get (%function-symbol name) '%compiler-macro)
    (%put (%function-symbol name) '%compiler-macro
          (lambda (form environment)
            (declare (ignore environment))
            (let ((generic (named-generic name))
                  (arguments (call-arguments form)))
              (if (and generic (eql (generic-arity generic) arity) (= (length arguments) arity))
                  `(,caller #',name ',generic ,@arguments)
                  form))))))

;;; Finding the methods

(defun specializer-accepts-p (specializer argument)
  (if (consp specializer)
      (eql (second specializer) argument)
      (instance-of-p argument specializer)))

(defun more-specific-p (method other arguments order)
  (dolist (position order nil)
    (let ((this (nth position (method-specializers method)))
          (that (nth position (method-specializers other))))
      (cond ((or (eq this that) (and (consp this) (consp that))))
            ((consp this) (return t))
            ((consp that) (return nil))
            (t (return (member that (member this (class-precedence (class-of (nth position arguments)))))))))))

(defun sort-methods (generic methods arguments)
  (let ((order (generic-argument-order generic)))
    (stable-sort methods (lambda (method other) (more-specific-p method other arguments order)))))

(defun applicable-methods (generic arguments)
  (sort-methods generic
                (loop for method in (generic-methods generic)
                      when (loop for specializer in (method-specializers method)
                                 for argument in arguments
                                 always (specializer-accepts-p specializer argument))
                        collect method)
                arguments))

;;; Filling the cache

(defun unspecialized-p (specializer)
  (eq specializer (built-in-class-at (number-of-class t))))

(defun specialized-depth (generic)
  (loop for method in (generic-methods generic)
        maximize (1+ (or (position-if-not #'unspecialized-p (method-specializers method) :from-end t) -1))))

(defun new-cache-node (generic position)
  (let* ((specializers (mapcar (lambda (method) (nth position (method-specializers method))) (generic-methods generic)))
         (entries (loop for specializer in specializers
                        when (consp specializer) collect (list (second specializer)))))
    (cond ((every #'unspecialized-p specializers) (cons nil nil))
          ((null entries) #())
          ((<= (length entries) +longest-entry-list+) (cons entries #()))
          (t (let ((table (%make-table 1)))
               (dolist (entry entries (cons table #()))
                 (%table-put table (car entry) entry)))))))

(defun vector-with-room (vector index)
  (if (< index (%length vector))
      vector
      (let ((larger (%make-vector (+ index 4) 0 nil)))
        (%copy-elements larger 0 vector 0 (%length vector))
        larger)))

(defun cache-effective-method (generic arguments leaf)
  (let ((depth (specialized-depth generic)))
    ;; Each of these gives the node that is to stand in place of NODE.
    (labels ((add (node position)
               (if (= position depth)
                   leaf
                   (let ((node (or node (new-cache-node generic position))))
                     (cond ((%vectorp node) (add-by-class node position))
                           (t (add-by-object node position) node)))))
             (add-by-class (node position)
               (let* ((number (dispatch-number (nth position arguments)))
                      (node (vector-with-room node number)))
                 (%set node number (add (%ref node number) (1+ position)))
                 node))
             (add-by-object (node position)
               (let ((entry (if (car node) (entry-for-object (car node) (nth position arguments)) node)))
                 (if entry
                     (setf (cdr entry) (add (cdr entry) (1+ position)))
                     (setf (cdr node) (add-by-class (cdr node) position))))))
      (setf (generic-cache generic) (add (generic-cache generic) 0)))))

;; The index of the slot, if the call does nothing but read or write one in the instance itself.
(defun accessed-location (generic methods arguments)
  (let ((name (method-slot (first methods))))
    (when (and name
               (generic-arity generic)
               (standard-combination-p generic)
               (notany #'method-qualifier-list methods))
      (let ((location (find-location (first (last arguments)) name)))
        (and (%fixnump location) location)))))

(defun check-argument-count (generic arguments)
  (let ((signature (generic-signature generic))
        (count (length arguments)))
    (when (and signature
               (or (< count (signature-required signature))
                   (and (not (signature-open-p signature)) (> count (signature-positional signature)))))
      (malformed "The generic function ~S cannot be called with ~D argument~:P." (generic-name generic) count))))

(defun dispatch-afresh (generic arguments)
  (check-argument-count generic arguments)
  (let ((methods (applicable-methods generic arguments)))
    (if methods
        (let ((function (effective-method generic methods)))
          (cache-effective-method generic arguments (or (accessed-location generic methods arguments) function))
          (%apply function arguments))
        (apply #'no-applicable-method (generic-closure generic) arguments))))
