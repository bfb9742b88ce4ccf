;;; Classes: their records, their precedence and slots, and DEFCLASS.
;;;
;;; A class has a *number*, by which generic functions look up their effective methods, and a layout, which is the type
;;; of its instances. Both are made when the class is first used, with all else that it inherits. Redefining the class
;;; or a superclass drops them, and so no cache has to be told.

(defstruct (class-record (:built-in t) (:conc-name class-) (:copier nil) (:predicate class-p)
                         (:constructor new-class (given-name metaclass &optional parents)))
  given-name
  metaclass                 ; The name of the class of this class.
  parents                   ; Classes, or the names of those that were not yet defined.
  direct-slots
  direct-initargs           ; The default initargs, as pairs of a key and a function.
  reporter                  ; For a type of condition: a string, a function or NIL.
  documentation
  dependents                ; The classes that have inherited from this one.
  known-precedence known-number known-layout slots default-initargs
  known-initargs)           ; What MAKE-INSTANCE accepts, in a pair with the epoch in which that was so.

(defstruct (slot-record (:built-in t) (:conc-name slot-) (:predicate nil)
                        (:constructor new-slot (name initargs initializer shared readers writers documentation)))
  name initargs
  initializer               ; A function, or NIL if there is no initform.
  shared readers writers documentation
  location)                 ; An index in the instance's record, or a pair whose cdr is the shared value.

;; Where an instance has its first value, as slots.lisp describes.
(defconstant +first-location+ 2)

;; This counts the changes to classes and methods, so that a shortcut can tell whether it still holds.
(defvar *object-epoch* 0)

;;; Names

;; The types' code looks for %CLASS only where nothing but the class says what belongs to the type.
(defun find-class (name &optional (errorp t) environment)
  (declare (ignore environment))
  (unless (symbolp name)
    (%type-error name 'symbol))
  (or (%get name '%class)
      (system-class name)
      (and errorp (error "There is no class named ~A." (qualified-name name)))))

(defun (setf find-class) (class name &optional errorp environment)
  (declare (ignore errorp environment))
  (unless (or (null class) (class-p class))
    (%type-error class '(or class null)))
  (incf *object-epoch*)
  (%put name '%class class)
  class)

(defun designated-class (designator)
  (if (class-p designator) designator (find-class designator)))

;; A name as messages show it, with its package.
(defun qualified-name (name &optional (seen-from "KEYWORD"))
  (let ((*package* (find-package seen-from)))
    (prin1-to-string name)))

;;; Precedence

(defun class-parent-classes (class)
  (flet ((resolve (parent)
           (cond ((class-p parent) parent)
                 ((find-class parent nil))
                 (t (error "The class ~S has the superclass ~S, which is not yet defined."
                           (class-given-name class) parent)))))
    (when (some #'symbolp (class-parents class))
      (setf (class-parents class) (mapcar #'resolve (class-parents class))))
    (class-parents class)))

(defun class-and-superclasses (class)
  (let ((found '()))
    (labels ((visit (class)
               (unless (member class found)
                 (push class found)
                 (mapc #'visit (class-parent-classes class)))))
      (visit class))
    found))

;; The topological sort of section 4.3.5 of the standard. Each order lists classes that must keep that order.
(defun compute-precedence (class)
  (let* ((left (class-and-superclasses class))
         (orders (mapcar (lambda (class) (cons class (class-parents class))) left))
         (placed '()))
    (flet ((free-p (candidate)
             (and (member candidate left)
                  (loop for order in orders never (member candidate (rest order))))))
      (loop while left
            do (let ((next (if placed
                               (loop for subclass in placed thereis (find-if #'free-p (class-parents subclass)))
                               (and (free-p class) class))))
                 (unless next
                   (error "The superclasses of ~S cannot be put in a consistent order." (class-given-name class)))
                 (push next placed)
                 (setq left (remove next left)
                       orders (mapcar (lambda (order) (if (eq (first order) next) (rest order) order)) orders)))))
    (nreverse placed)))

(defun note-precedence (class)
  (let ((precedence (compute-precedence class)))
    (dolist (superclass (rest precedence))
      (unless (or (eq (class-metaclass superclass) 'built-in-class) (member class (class-dependents superclass)))
        (push class (class-dependents superclass))))
    (setf (class-known-precedence class) precedence)))

(defun class-precedence (class)
  (or (class-known-precedence class) (note-precedence class)))

;; This works too for a class with superclasses that are not yet defined.
(defun subclassp (class other)
  (cond ((eq class other) t)
        ((class-known-precedence class) (and (member other (class-known-precedence class) :test #'eq) t))
        (t (dolist (parent (class-parents class) nil)
             (let ((parent (if (symbolp parent) (find-class parent nil) parent)))
               (when (and parent (subclassp parent other))
                 (return t)))))))

(defun instance-of-p (object class)
  (let* ((layout (layout-of object))
         (own-class (if (and layout (layout-size layout)) (layout-class layout) (class-of object))))
    (dolist (superclass (class-precedence own-class) nil)
      (when (eq superclass class)
        (return t)))))

;; TYPEP, for a name that was that of a class when the call was compiled.
(defun instance-of-named-p (object name)
  (let ((class (%get name '%class)))
    (if class (instance-of-p object class) (of-named-type-p object name))))

;;; What a class inherits

(defun effective-slots (precedence)
  (let ((slots '()))
    ;; The most general class comes first, so that each more specific one overrides it.
    (dolist (class (reverse precedence))
      (dolist (direct (class-direct-slots class))
        (let ((slot (find (slot-name direct) slots :key #'slot-name)))
          (cond ((null slot) (push (copy-slot-record direct) slots))
                (t (setf (slot-initargs slot) (union (slot-initargs direct) (slot-initargs slot))
                         (slot-initializer slot) (or (slot-initializer direct) (slot-initializer slot))
                         (slot-location slot) (slot-location direct)))))))
    (let ((index (1- +first-location+)))
      (dolist (slot (setq slots (nreverse slots)) slots)
        (unless (slot-location slot)
          (setf (slot-location slot) (incf index)))))))

(defun finalize-class (class)
  (let* ((precedence (class-precedence class))
         (slots (effective-slots precedence))
         (defaults (loop for class in precedence append (class-direct-initargs class)))
         (layout (make-layout (class-given-name class) '())))
    (setf (layout-class layout) class
          (layout-slots layout) slots
          (layout-locations layout) (location-table slots)
          (layout-size layout) (count-if #'integerp slots :key #'slot-location)
          (class-slots class) slots
          (class-default-initargs class) (remove-duplicates defaults :key #'car :from-end t)
          (class-known-layout class) layout)))

(defun class-layout (class)
  (or (class-known-layout class) (finalize-class class)))

;; Each instance of the class will then be brought up to date when it is next used.
(defun forget-inheritance (class)
  (incf *object-epoch*)
  (dolist (class (cons class (class-dependents class)))
    (let ((layout (class-known-layout class)))
      (when layout
        (setf (layout-number layout) 0
              (layout-recent-slot layout) 0
              (layout-locations layout) #())))
    (setf (class-known-precedence class) nil
          (class-known-number class) nil
          (class-known-layout class) nil)))

;;; Defining

(defun check-parent (name metaclass parent)
  (let ((class (find-class parent nil))
        (self (%get name '%class)))
    (cond ((or (eq parent name) (and class self (subclassp class self)))
           (error "The class ~S would be a superclass of itself." name))
          ((null class)
           (when (eq metaclass 'condition-class)
             (error "There is no type of condition named ~S." parent)))
          ((not (or (eq parent t) (eq (class-metaclass class) metaclass)))
           (error "The ~S ~S cannot be a superclass of the ~S ~S." (class-metaclass class) parent metaclass name)))
    (or class parent)))

;; A shared slot keeps its value when the class is redefined.
(defun allocate-shared-slots (slots old-slots)
  (dolist (slot slots)
    (when (slot-shared slot)
      (let ((old (find (slot-name slot) old-slots :key #'slot-name))
            (initializer (slot-initializer slot)))
        (setf (slot-location slot)
              (or (and old (slot-location old))
                  (cons (slot-name slot) (if initializer (funcall initializer) (%unbound)))))))))

(defun class-to-define (name metaclass)
  (let ((old (%get name '%class)))
    (cond ((not (member metaclass '(standard-class condition-class)))
           (error "The metaclass ~S needs the metaobject protocol, which is not supported." metaclass))
          ((and old (eq (class-given-name old) name) (eq (class-metaclass old) metaclass)) old)
          ((built-in-position name) (error "The built-in class ~S cannot be redefined." name))
          (t (new-class name metaclass)))))

(defun ensure-class (name parents slots &key (metaclass 'standard-class) default-initargs documentation reporter)
  (let ((class (class-to-define name metaclass))
        (parents (mapcar (lambda (parent) (check-parent name metaclass parent)) (or parents '(standard-object)))))
    (allocate-shared-slots slots (class-direct-slots class))
    (remove-accessor-methods class)
    (forget-inheritance class)
    (setf (class-parents class) parents
          (class-direct-slots class) slots
          (class-direct-initargs class) default-initargs
          (class-documentation class) documentation
          (class-reporter class) reporter)
    (%put name '%class class)
    (%put name '%layout nil)
    (%put name '%type-expander nil)
    (add-accessor-methods class)
    class))

(defun slot-definition-code (specifier)
  (destructuring-bind (name &rest options) (if (listp specifier) specifier (list specifier))
    (unless (and (symbolp name) (evenp (length options)))
      (malformed "~S is not a specifier of a slot." specifier))
    (let ((initargs '()) (readers '()) (writers '()) (seen '()))
      (loop for (key value) on options by #'cddr
            do (case key
                 (:initarg (push value initargs))
                 (:reader (push value readers))
                 (:writer (push value writers))
                 (:accessor (push value readers) (push `(setf ,value) writers))
                 ((:initform :allocation :type :documentation)
                  (when (member key seen)
                    (malformed "The slot ~S has more than one ~S." name key))
                  (push key seen))
                 (t (malformed "~S is not an option of a slot." key))))
      (unless (member (getf options :allocation :instance) '(:instance :class))
        (malformed "The allocation of the slot ~S is neither :INSTANCE nor :CLASS." name))
      `(new-slot ',name ',initargs ,(and (member :initform seen) (initializer-code (getf options :initform)))
                 ,(eq (getf options :allocation) :class) ',readers ',writers ',(getf options :documentation)))))

;; Most initforms are constants, which can share the code of one closure.
(defun initializer-code (form)
  (if (if (symbolp form) (or (member form '(nil t)) (keywordp form)) (constantp form))
      `(constant-initializer ,form)
      `(lambda () (progn ,form))))

(defun constant-initializer (value)
  (lambda () value))

(defun check-distinct (names what)
  (loop for (name . others) on names
        when (member name others) do (malformed "The ~A ~S appears more than once." what name)))

;; The arguments of ENSURE-CLASS for an option of DEFCLASS.
(defun class-option (option)
  (case (and (consp option) (first option))
    ((:documentation :metaclass) (list (first option) `',(second option)))
    (:default-initargs
     (when (oddp (length (rest option)))
       (malformed "~S has an initarg with no value." option))
     (check-distinct (loop for key in (rest option) by #'cddr collect key) "default initarg")
     `(:default-initargs (list ,@(loop for (key form) on (rest option) by #'cddr
                                       collect `(cons ',key ,(initializer-code form))))))
    (t (malformed "~S is not an option of DEFCLASS." option))))

(defun class-definition (name parents slots options)
  (unless (and name (symbolp name) (proper-list-p parents) (every #'symbolp parents))
    (malformed "A class needs a name and a list of the names of its superclasses, not ~S and ~S." name parents))
  (check-distinct (mapcar (lambda (slot) (if (consp slot) (first slot) slot)) slots) "slot")
  (check-distinct (loop for key in options by #'cddr collect key) "option")
  `(ensure-class ',name ',parents (list ,@(mapcar #'slot-definition-code slots)) ,@options))

(defmacro defclass (name parents slots &rest options)
  (class-definition name parents slots (loop for option in options append (class-option option))))
